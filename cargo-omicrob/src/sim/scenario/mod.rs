//! Scenario files: what to do to a circuit, and what to expect of it. `docs/testing.md` describes them.

mod check;
mod parse;

pub use check::Check;
pub use parse::read;

use super::bench::Bench;
use super::engine::{MILLISECOND, Time};
use super::pinout::Pad;
use crate::diagnostic::{Diagnostic, Place};
use anyhow::{Result, bail};

pub const EXTENSION: &str = "scenario";

pub struct Step {
    pub place: Place,
    pub action: Action,
}

pub enum Action {
    Wait(Time),
    Operate {
        part: usize,
        value: u16,
    },
    /// Holds a button for that long, then leaves it released for as long.
    Tap {
        part: usize,
        time: Time,
    },
    Force(Pad, Option<bool>),
    SetAnalog {
        channel: u8,
        level: u16,
    },
    Type(Vec<u8>),
    Expect(Check, When),
}

#[derive(Clone, Copy)]
pub enum When {
    Within(Time),
    For(Time),
}

/// Plays to the first step that fails, whose place the error has.
pub fn play(steps: &[Step], bench: &mut Bench, blesses: bool) -> Result<()> {
    let mut player = Player {
        bench,
        blesses,
        console_read: 0,
        expects_exit: false,
    };
    for step in steps {
        if let Err(fault) = player.act(&step.action) {
            bail!(Diagnostic::from(fault).at(step.place.clone()));
        }
    }
    match player.bench.exit_status {
        Some(status @ 1..) if !player.expects_exit => bail!(
            Diagnostic::error(format!("the program ended with status {status}")).help(format!(
                "if it should, end the scenario with `expect exit {status}`"
            ))
        ),
        _ => Ok(()),
    }
}

struct Player<'a> {
    bench: &'a mut Bench,
    blesses: bool,
    /// The bytes of the console up to the end of the last text that was expected.
    console_read: usize,
    expects_exit: bool,
}

impl Player<'_> {
    fn act(&mut self, action: &Action) -> Result<()> {
        let bench = &mut *self.bench;
        match *action {
            Action::Wait(time) => bench.run_until(bench.now() + time),
            Action::Operate { part, value } => bench.operate(part, value),
            Action::Tap { part, time } => [1, 0].into_iter().try_for_each(|value| {
                bench.operate(part, value)?;
                bench.run_until(bench.now() + time)
            }),
            Action::Force(pad, level) => bench.force(pad, level),
            Action::SetAnalog { channel, level } => bench.set_analog(channel, level),
            Action::Type(ref bytes) => {
                bench.type_text(bytes);
                Ok(())
            }
            Action::Expect(ref check, when) => self.expect(check, when),
        }
    }

    fn expect(&mut self, check: &Check, when: When) -> Result<()> {
        let (When::Within(time) | When::For(time)) = when;
        let (end, edges) = (self.bench.now() + time, check.edges(self.bench));
        self.expects_exit |= matches!(check, Check::Exit(_));
        let (mut mismatch, mut checked) = (None, None);
        loop {
            // A pin that has changed has been at both levels, however briefly.
            let has_changed = check.edges(self.bench) != edges;
            let revision = check.revision(self.bench);
            if revision.is_none() || revision != checked {
                (mismatch, checked) =
                    (check.mismatch(self.bench, &mut self.console_read), revision);
            }
            let is_last = self.bench.now() >= end;
            let seen = match (when, mismatch.clone()) {
                (When::Within(_), seen) if seen.is_none() || has_changed => return Ok(()),
                (When::For(_), None) if has_changed => {
                    Some("a short pulse of the other level".to_owned())
                }
                (When::For(_), None) if is_last => return Ok(()),
                (When::Within(_), _) if !is_last => None,
                (When::Within(_), _) if self.blesses && check.bless(self.bench)? => return Ok(()),
                (_, seen) => seen,
            };
            if let Some(seen) = seen {
                let fault =
                    Diagnostic::error(format!("expected {check}, and saw {seen}")).note(format!(
                        "the board's time is {:.3} ms",
                        self.bench.now() as f64 / 1e6
                    ));
                bail!(match (check, time) {
                    (Check::Image { .. }, _) => fault
                        .help("if the screen is right, keep it with `cargo omicrob test --bless`"),
                    (_, 0) => fault.help("if the program needs time for it, add `within 100ms`"),
                    _ => fault,
                });
            }
            self.bench
                .run_until(end.min(self.bench.now() + MILLISECOND))?;
        }
    }
}
