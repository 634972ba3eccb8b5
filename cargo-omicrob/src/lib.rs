//! The `cargo omicrob` plugin. It owns files, processes and the terminal, and leaves the
//! compilation of bytecode to `bc2c`. This library serves the binary only, and promises nothing.

mod assets;
mod board_library;
mod build;
mod c_stack;
mod cli;
mod commands;
mod diagnostic;
mod elf;
mod emulator;
mod failure;
mod files;
mod flash;
mod manifest;
mod packages;
mod profile;
mod project;
mod sim;
mod size;
mod tool;
mod ui;

/// For the hardware tests.
pub use sim::devices;

use anstream::ColorChoice;
use cli::{Cli, MessageFormat};
use std::process::ExitCode;
use ui::{Ui, Verbosity};

/// As with cargo. It stands apart from the statuses that OCaml programs commonly give.
const FAILURE: u8 = 101;

pub fn main() -> ExitCode {
    let cli = Cli::from_environment();
    let verbosity = match (cli.quiet, cli.verbose) {
        (true, _) => Verbosity::Quiet,
        (false, 0) => Verbosity::Normal,
        (false, _) => Verbosity::Verbose,
    };
    let color = match cli.color {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    };
    let ui = Ui::new(verbosity, color, cli.message_format == MessageFormat::Json);
    ExitCode::from(
        commands::dispatch(&ui, cli.command).unwrap_or_else(|fault| {
            ui.report(&fault.into());
            ui.finish_build(false);
            FAILURE
        }),
    )
}
