//! Writes an AVR firmware through ravedude, which drives avrdude.

use crate::diagnostic::Diagnostic;
use crate::files;
use crate::manifest::Manifest;
use crate::tool::Tool;
use crate::ui::Ui;
use anyhow::{Context, Result, bail};
use std::path::Path;
use toml_edit::{DocumentMut, table, value};

/// avrdude's `-U` splits its argument at colons, so the firmware goes under a plain name.
const FIRMWARE: &str = "firmware.elf";

/// The text of `Ravedude.toml`.
pub fn configuration(manifest: &Manifest) -> Result<String> {
    let Some(board) = &manifest.flash.ravedude_board else {
        bail!(
            Diagnostic::error(format!(
                "`{}` does not say which of ravedude's boards it is",
                manifest.board_name
            ))
            .help("set `ravedude-board` under `[flash]`, such as \"uno\" or \"leonardo\"")
        );
    };
    let mut document = DocumentMut::new();
    document["general"] = table();
    document["board"] = table();
    document["board"]["inherit"] = value(board);
    document["board"]["name"] = value(&manifest.board_name);
    // ravedude refuses this table without a speed.
    if let Some(baud) = manifest.flash.baud {
        document["board"]["avrdude"] = table();
        document["board"]["avrdude"]["partno"] = value(&manifest.board.mcu);
        document["board"]["avrdude"]["baudrate"] = value(i64::from(baud));
    }
    Ok(document.to_string())
}

/// The plugin has found the port and done the reset, so ravedude has nothing to wait for.
pub fn arguments(port: &str) -> [&str; 4] {
    ["-P", port, "-d", "0"]
}

pub struct Ravedude {
    tool: Tool,
    folder: tempfile::TempDir,
}

impl Ravedude {
    /// Does all that it can before the reset, since a bootloader waits only a few seconds.
    pub fn prepare(configuration: &str, firmware: &Path) -> Result<Self> {
        let tool = Tool::find("ravedude")?;
        Tool::find("avrdude")?;
        let folder = tempfile::tempdir_in(files::parent(firmware))?;
        files::write(&folder.path().join("Ravedude.toml"), configuration)?;
        files::write(&folder.path().join(FIRMWARE), files::read(firmware)?)?;
        Ok(Self { tool, folder })
    }

    pub fn write(&self, ui: &Ui, manifest: &Manifest, port: &str) -> Result<()> {
        let absolute = Path::new(port)
            .exists()
            .then(|| std::path::absolute(port))
            .transpose()?;
        let port = absolute.as_deref().and_then(Path::to_str).unwrap_or(port);
        let invocation = self
            .tool
            .in_folder(self.folder.path())
            .args(arguments(port))
            .arg(FIRMWARE);
        let mut command = invocation.command(ui)?;
        // The only way to tell ravedude where its configuration is.
        command.env("CARGO_MANIFEST_DIR", self.folder.path());
        if !ui.is_quiet() {
            command.stdout(std::io::stderr()).stderr(std::io::stderr());
        }
        let output = command.output().context("cannot run ravedude")?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            let fault = Diagnostic::error(format!(
                "could not flash the `{}` on `{port}`",
                manifest.board_name
            ));
            let fault = if said.trim().is_empty() {
                fault
            } else {
                fault.note(said.trim())
            };
            let own = "check that this is the board, and that no other program has its port open";
            bail!(
                fault.help(
                    manifest
                        .flash
                        .failure_hint
                        .as_ref()
                        .map_or(own.to_owned(), |hint| format!("{own}; {hint}"))
                )
            );
        }
        Ok(())
    }
}
