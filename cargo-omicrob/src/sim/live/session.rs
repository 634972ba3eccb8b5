//! Keeps a board running at the pace of the clock, between the page's requests.

use super::News;
use super::server::Server;
use crate::sim::bench::{Bench, Setup};
use crate::sim::engine::{MILLISECOND, Time};
use crate::sim::model::Model;
use crate::sim::pinout::Pad;
use anyhow::Result;
use serde::Deserialize;
use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

/// The most board time between two requests.
const SLICE: Time = 10 * MILLISECOND;
/// A board that is further behind the clock slows down rather than catching up.
const MOST_OWED: f64 = 0.1;
/// A click may be over before the board has run, so each state of a button lasts this long.
const SHORTEST_HOLD: Time = 40 * MILLISECOND;
const CONSOLE_BYTES: usize = 1 << 16;
const EDGES_PER_PAD: usize = 1 << 15;

#[derive(Deserialize)]
#[serde(tag = "order", rename_all = "lowercase")]
pub enum Order {
    Operate { part: usize, value: u16 },
    Type { text: String },
    Pause { paused: bool },
    Speed { speed: f64 },
    Reset,
}

#[derive(Default)]
pub struct Session {
    pub board: String,
    pub is_building: bool,
    pub has_failed: bool,
    /// The errors and warnings of the last build.
    pub messages: String,
    pub is_paused: bool,
    pub speed: f64,
    /// Counts the starts of the board.
    pub starts: u64,
    /// Why the board has stopped.
    pub fault: Option<String>,
    pub run: Option<Run>,
}

/// A board since its start.
pub struct Run {
    pub bench: Bench,
    /// The bytes that have been dropped from the front of the bench's console.
    pub console_start: usize,
    /// The latest changes of each pad.
    pub history: BTreeMap<Pad, VecDeque<(Time, bool)>>,
    /// When each button may next change, and the changes that wait for that, in order.
    free_at: BTreeMap<usize, Time>,
    waiting: VecDeque<(usize, u16)>,
}

pub fn run(server: &Server, news: &Receiver<News>) {
    let mut session = Session {
        speed: 1.0,
        is_building: true,
        ..Session::default()
    };
    let (mut last, mut owed) = (Instant::now(), 0.0);
    loop {
        news.try_iter().for_each(|news| session.hear(news));
        let now = Instant::now();
        let elapsed = (now - std::mem::replace(&mut last, now)).as_secs_f64();
        owed = f64::min(owed + elapsed * session.speed, MOST_OWED * session.speed);
        let slice = ((owed * 1e9) as Time).min(SLICE);
        owed -= slice as f64 / 1e9;
        session.advance(slice);
        let is_behind = slice == SLICE && session.is_running();
        server.serve(
            &mut session,
            Duration::from_millis(if is_behind { 0 } else { 4 }),
        );
    }
}

impl Session {
    fn hear(&mut self, news: News) {
        self.is_building = matches!(news, News::Building);
        match news {
            News::Building => {}
            News::Failed { messages } => (self.messages, self.has_failed) = (messages, true),
            News::Built {
                setup,
                board,
                messages,
            } => {
                (self.board, self.messages, self.has_failed) = (board, messages, false);
                self.start(&setup);
            }
        }
    }

    fn start(&mut self, setup: &Setup) {
        self.starts += 1;
        let bench = Bench::start(setup, true);
        self.fault = bench.as_ref().err().map(|fault| format!("{fault:#}"));
        self.run = bench.ok().map(|bench| Run {
            bench,
            console_start: 0,
            history: BTreeMap::new(),
            free_at: BTreeMap::new(),
            waiting: VecDeque::new(),
        });
    }

    fn is_running(&self) -> bool {
        !self.is_paused && self.fault.is_none() && self.run.is_some()
    }

    /// Acts on the board, unless it has stopped.
    pub fn attempt(&mut self, act: impl FnOnce(&mut Run) -> Result<()>) {
        if let (Some(run), None) = (&mut self.run, &self.fault) {
            self.fault = act(run).err().map(|fault| format!("{fault:#}"));
        }
    }

    fn advance(&mut self, time: Time) {
        if self.is_running() {
            self.attempt(|run| run.advance(time));
        }
    }

    pub fn obey(&mut self, order: Order) {
        match order {
            Order::Operate { part, value } => self.attempt(|run| run.operate(part, value)),
            Order::Type { text } => self
                .run
                .iter_mut()
                .for_each(|run| run.bench.type_text(text.as_bytes())),
            Order::Pause { paused } => self.is_paused = paused,
            Order::Speed { speed } => self.speed = speed.clamp(0.001, 100.0),
            Order::Reset => self.reset(),
        }
    }

    /// Switches and potentiometers stay as they are.
    fn reset(&mut self) {
        let Some(Run { bench, .. }) = self.run.take() else {
            return;
        };
        self.start(&bench.setup);
        for (part, model) in bench.models.iter().enumerate() {
            match *model {
                Model::Analog(level) => self.attempt(|run| run.bench.operate(part, level)),
                Model::Contact(closed) if !bench.setup.circuit.parts[part].kind.is_button() => {
                    self.attempt(|run| run.bench.operate(part, closed.into()));
                }
                _ => {}
            }
        }
    }
}

impl Run {
    fn operate(&mut self, part: usize, value: u16) -> Result<()> {
        if !self
            .bench
            .setup
            .circuit
            .parts
            .get(part)
            .is_some_and(|part| part.kind.is_button())
        {
            return self.bench.operate(part, value);
        }
        self.waiting.push_back((part, value));
        self.move_buttons()
    }

    fn move_buttons(&mut self) -> Result<()> {
        let now = self.bench.now();
        while let Some(&(part, value)) = self.waiting.front()
            && self.free_at.get(&part).is_none_or(|&time| time <= now)
        {
            self.waiting.pop_front();
            self.free_at.insert(part, now + SHORTEST_HOLD);
            self.bench.operate(part, value)?;
        }
        Ok(())
    }

    fn advance(&mut self, time: Time) -> Result<()> {
        self.bench.run_until(self.bench.now() + time)?;
        for (time, pad, high) in self
            .bench
            .edges
            .iter_mut()
            .flat_map(|edges| edges.drain(..))
        {
            let edges = self.history.entry(pad).or_default();
            if edges.len() == EDGES_PER_PAD {
                edges.pop_front();
            }
            edges.push_back((time, high));
        }
        let excess = self.bench.console.len().saturating_sub(CONSOLE_BYTES);
        self.console_start += self.bench.console.drain(..excess).len();
        self.move_buttons()
    }
}
