//! `flash` and `monitor`.

mod console;
mod ports;
mod ravedude;

use crate::cli::Console;
use crate::diagnostic::Diagnostic;
use crate::files;
use crate::manifest::{Flasher, Manifest, Reset};
use crate::project::Project;
use crate::ui::Ui;
use anyhow::{Result, bail};
use ports::System;
use ravedude::Ravedude;
use std::path::Path;
use std::time::Duration;

/// A flashing, checked as far as it can be before the build.
pub struct Plan<'a> {
    manifest: &'a Manifest,
    console: &'a Console,
    configuration: String,
    /// The speed of the console to open afterwards.
    monitor: Option<u32>,
    wait: Duration,
}

impl<'a> Plan<'a> {
    pub fn new(
        manifest: &'a Manifest,
        console: &'a Console,
        monitor: bool,
        wait: Duration,
    ) -> Result<Self> {
        if let (None, Some(drive)) = (manifest.flash.tool, &manifest.flash.drive) {
            bail!(
                Diagnostic::error(format!("`{}` is flashed through its USB drive", manifest.board_name))
                    .help(format!("run `cargo omicrob build`, and copy the `.hex` from beside the `.elf` onto the drive `{drive}`"))
                    .note("`cargo omicrob monitor` then opens its console")
            );
        }
        let Some(Flasher::Ravedude) = manifest.flash.tool else {
            bail!(
                Diagnostic::error(format!("`{}` cannot be flashed", manifest.board_name)).help(
                    "`cargo omicrob run` runs the program, and `--board` chooses another board"
                )
            );
        };
        if monitor && manifest.flash.reset == Reset::Touch {
            bail!(console_is_not_usb(manifest));
        }
        let monitor = monitor
            .then(|| console_baud(manifest, console))
            .transpose()?;
        Ok(Self {
            manifest,
            console,
            configuration: ravedude::configuration(manifest)?,
            monitor,
            wait,
        })
    }

    fn named_port(&self) -> Option<&str> {
        self.console
            .port
            .as_deref()
            .or(self.manifest.flash.port.as_deref())
    }

    pub fn describe(&self, ui: &Ui, firmware: &Path) -> Result<()> {
        let port = match self.named_port() {
            Some(port) => port.to_owned(),
            None => ports::find(&mut System, self.manifest, None).unwrap_or_else(|fault| {
                ui.warn(&Diagnostic {
                    level: crate::diagnostic::Severity::Warning,
                    ..fault.into()
                });
                "PORT".to_owned()
            }),
        };
        if self.manifest.flash.reset == Reset::Touch {
            ui.result(format_args!(
                "reset {port} at 1200 baud, and use its bootloader's port instead"
            ));
        }
        ui.result(format_args!(
            "ravedude {} {}",
            ravedude::arguments(&port).join(" "),
            files::shown(firmware)
        ));
        ui.result(format_args!(
            "with this Ravedude.toml:\n{}",
            self.configuration.trim_end()
        ));
        Ok(())
    }

    pub fn carry_out(&self, ui: &Ui, project: &Project, firmware: &Path) -> Result<()> {
        let manifest = self.manifest;
        let ravedude = Ravedude::prepare(&self.configuration, firmware)?;
        let port = match manifest.flash.reset {
            Reset::Dtr => ports::find(&mut System, manifest, self.named_port())?,
            Reset::Touch => ports::find_bootloader(
                &mut System,
                manifest,
                self.named_port(),
                self.wait,
                |hint| {
                    ui.prompt("Waiting", format_args!("for the bootloader: {hint}"));
                },
            )?,
        };
        ui.status(
            "Flashing",
            format_args!("{} on {port}", manifest.board_name),
        );
        ravedude.write(ui, manifest, &port)?;
        drop(ravedude);
        ui.status("Flashed", files::shown(firmware));
        self.monitor.map_or(Ok(()), |baud| {
            console::open(ui, Some(project), &port, baud, self.console.limit)
        })
    }
}

/// With a project, the console explains the failures of its last firmware.
pub fn monitor(
    ui: &Ui,
    project: Option<&Project>,
    manifest: &Manifest,
    console: &Console,
) -> Result<()> {
    let baud = console_baud(manifest, console)?;
    let named = match (console.port.as_deref(), manifest.flash.reset) {
        (None, Reset::Touch) => bail!(console_is_not_usb(manifest)),
        (port, _) => port.or(manifest.flash.port.as_deref()),
    };
    console::open(
        ui,
        project,
        &ports::find(&mut System, manifest, named)?,
        baud,
        console.limit,
    )
}

fn console_baud(manifest: &Manifest, console: &Console) -> Result<u32> {
    match console.baud.or(manifest.board.console_baud) {
        Some(baud) => Ok(baud),
        None => bail!(
            Diagnostic::error(format!("`{}` has no serial console", manifest.board_name))
                .help("`cargo omicrob run` shows the program's output")
        ),
    }
}

/// A chip that does its own USB has no serial bridge, and the firmware has no USB stack.
fn console_is_not_usb(manifest: &Manifest) -> Diagnostic {
    Diagnostic::error(format!("the console of `{}` is on its RX and TX pins, not on USB", manifest.board_name))
        .help("wire a serial adapter to them and run `cargo omicrob monitor --port PORT`, or use `cargo omicrob run`")
}
