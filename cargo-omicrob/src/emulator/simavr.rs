//! Runs an AVR firmware under simavr, through the runner in `simavr.c`.

use crate::build::cache;
use crate::diagnostic::Diagnostic;
use crate::failure::Explainer;
use crate::manifest::Board;
use crate::tool::{self, Tool};
use crate::ui::Ui;
use crate::{elf, files};
use anyhow::{Context, Result, bail};
use std::io::{IsTerminal, Read, Seek, Write};
use std::path::Path;
use std::process::{ChildStdout, Stdio};
use std::time::Duration;

const SOURCE: &str = include_str!("simavr.c");
const STEPS_SOURCE: &str = include_str!("steps.h");
const RUNNER: &str = "runner";

/// The runner's argument `MODE`.
#[derive(Clone, Copy)]
enum Mode {
    Fast = 0,
    Paced = 1,
    Steps = 2,
}

pub struct Runner(Tool);

impl Runner {
    pub fn build(ui: &Ui, folder: &Path) -> Result<Self> {
        compile(ui, folder, SOURCE, &[("steps.h", STEPS_SOURCE)]).map(Self)
    }

    pub fn run(
        &self,
        ui: &Ui,
        board: &Board,
        firmware: &Path,
        limit: Option<Duration>,
        console: Explainer<impl Write>,
    ) -> Result<u8> {
        let mode = match std::io::stdout().is_terminal() {
            true => Mode::Paced,
            false => Mode::Fast,
        };
        self.start(ui, board, firmware, limit, mode, |output| {
            console.relay(output)
        })
    }

    /// Runs the firmware, and reports each instruction and each byte of the console.
    pub fn observe(
        &self,
        ui: &Ui,
        board: &Board,
        firmware: &Path,
        limit: Option<Duration>,
        observer: impl FnMut(super::steps::Event),
    ) -> Result<u8> {
        let read = |output| super::steps::read(output, observer);
        self.start(ui, board, firmware, limit, Mode::Steps, read)
    }

    fn start(
        &self,
        ui: &Ui,
        board: &Board,
        firmware: &Path,
        limit: Option<Duration>,
        mode: Mode,
        read: impl FnOnce(ChildStdout),
    ) -> Result<u8> {
        let contents = elf::Contents::parse(&files::read(firmware)?)?;
        let hertz = board
            .clock_hz
            .context("simavr needs the board's `clock-hz`")?;
        let cycles = limit.map_or(-1, |limit| {
            (limit.as_secs_f64() * f64::from(hertz)).round() as i64
        });
        let mut said = tempfile::tempfile_in(files::parent(firmware))?;
        let numbers = [
            i64::from(hertz),
            i64::from(board.console_uart),
            // A program that never ends has no such label, and no instruction has an odd address.
            contents.address_of("om_halted").unwrap_or(1) as i64,
            (contents.ram_end & 0xFFFF) as i64,
            cycles,
            mode as i64,
        ];
        let runner = self
            .0
            .in_folder(Path::new("."))
            .arg(firmware)
            .arg(&board.mcu);
        let mut command = runner
            .args(numbers.map(|number| number.to_string()))
            .command(ui)?;
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(said.try_clone()?)
            .spawn()
            .context("cannot start the emulator")?;
        read(child.stdout.take().context("the emulator has no output")?);
        let status = child.wait()?;

        let mut bytes = Vec::new();
        said.rewind()?;
        said.read_to_end(&mut bytes)?;
        let said = String::from_utf8_lossy(&bytes);
        let (_, fault) = said.split_once("\nfault: ").unwrap_or_default();
        let mut lines = fault
            .lines()
            .map(|line| anstream::adapter::strip_str(line).to_string());
        if let Some(message) = lines.next() {
            let notes = lines
                // simavr's own word for a crash adds nothing.
                .filter(|line| !matches!(line.trim(), "" | "avr_sadly_crashed"))
                .map(|line| format!("simavr says: {}", line.trim()));
            bail!(notes.fold(
                Diagnostic::error(locate(message, &contents)),
                Diagnostic::note
            ));
        }
        super::exit_status(status, "the emulator")
    }
}

/// Compiles a program that uses simavr in `folder`, unless it is there.
pub fn compile(ui: &Ui, folder: &Path, source: &str, headers: &[(&str, &str)]) -> Result<Tool> {
    let cc = Tool::find("cc")?;
    cache::shared_step(folder, (&cc, source, headers), &[RUNNER], |folder| {
        files::write(&folder.join("runner.c"), source)?;
        for (name, text) in headers {
            files::write(&folder.join(name), text)?;
        }
        let compile = cc
            .in_folder(folder)
            .args(["-O2", "-Wall", "-Wextra", "runner.c", "-o", RUNNER]);
        let outcome = compile.args(["-lsimavr", "-lelf"]).outcome(ui)?;
        if !outcome.success {
            let reason = outcome
                .stderr
                .lines()
                .find(|line| line.contains("error") || line.contains("cannot find"));
            bail!(tool::missing("libsimavr").note(reason.unwrap_or(outcome.stderr.trim())));
        }
        Ok(())
    })?;
    Ok(Tool::at(&folder.join(RUNNER)))
}

/// Adds the function's name to a message that gives an address.
pub fn locate(message: String, contents: &elf::Contents) -> String {
    let digits = message
        .split_once("address 0x")
        .and_then(|(_, rest)| rest.split(' ').next());
    let address = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok());
    let holds = |symbol: &&elf::Symbol| {
        address.is_some_and(|address| {
            (symbol.address..symbol.address + symbol.size).contains(&address)
        })
    };
    match contents.symbols.iter().find(holds) {
        Some(symbol) => format!("{message} (in `{}`)", symbol.name),
        None => message,
    }
}
