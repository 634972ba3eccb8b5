//! The primitives that a port offers, read from the marks that `vm-c/runtime/port.h` defines.

use crate::assets;
use crate::diagnostic::Diagnostic;
use crate::manifest::Manifest;
use anyhow::{Result, bail};
use bc2c::{External, ExternalKind};

pub fn of_port(manifest: &Manifest) -> Result<Vec<External>> {
    let folder = |name: &str| assets::VM_C.get_dir(format!("ports/{name}"));
    let Some(port) = folder(&manifest.board.port) else {
        let ports = assets::VM_C
            .get_dir("ports")
            .into_iter()
            .flat_map(|ports| ports.dirs());
        let names = ports
            .filter_map(|port| port.path().file_name()?.to_str())
            .filter(|&name| name != "common");
        bail!(
            Diagnostic::error(format!("unknown port `{}`", manifest.board.port))
                .at(manifest.place("board", "port"))
                .suggest(&manifest.board.port, names)
        );
    };
    let files = [port]
        .into_iter()
        .chain(folder("common"))
        .flat_map(assets::files_under);
    let mut externals: Vec<External> = files
        .filter_map(|file| file.contents_utf8())
        .flat_map(str::lines)
        .filter_map(marked)
        .collect();
    externals.sort_by(|a, b| a.name.cmp(&b.name));
    externals.dedup();
    Ok(externals)
}

/// From a line such as `OM_OUTPUT value om_spi_write(value byte) {`.
fn marked(line: &str) -> Option<External> {
    let (mark, rest) = line.split_once(' ')?;
    let kind = match mark {
        "OM_INPUT" => ExternalKind::Input,
        "OM_OUTPUT" => ExternalKind::Output,
        "OM_INLINE_INPUT" => ExternalKind::InlineInput,
        "OM_INLINE_OUTPUT" => ExternalKind::InlineOutput,
        _ => return None,
    };
    let name = rest.split_once('(')?.0.split_whitespace().next_back()?;
    Some(External {
        name: name.to_owned(),
        kind,
    })
}
