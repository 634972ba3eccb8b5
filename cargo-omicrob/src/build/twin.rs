//! Builds an AVR firmware a second time with line tables, which ordinary builds do without.

use super::cc::{Cc, Stubs};
use super::{Builder, link};
use crate::diagnostic::Diagnostic;
use crate::size::{Part, Size};
use crate::tool::Tool;
use crate::{elf, files};
use anyhow::{Result, bail};
use object::{Object, ObjectSection};

const FOLDER: &str = "twin";

/// The ranges of DWARF 2 are pairs of addresses, which the linker's relaxation keeps right.
const DEBUG_FLAGS: [&str; 2] = ["-gdwarf-2", "-fno-var-tracking"];

/// The firmware's very code, with the means to tell where each instruction comes from.
pub struct Twin {
    pub elf: Vec<u8>,
    pub map: bc2c::profile::Map,
    pub has_stubs: bool,
}

impl Builder<'_> {
    pub(super) fn twin(
        &self,
        cc: &Cc,
        stubs: &Stubs,
        size: &Size,
        map: bc2c::profile::Map,
    ) -> Result<Twin> {
        let manifest = &self.project.manifest;
        let debugging = Cc {
            tool: Tool::at(cc.tool.path()),
            flags: [&cc.flags[..], &DEBUG_FLAGS.map(String::from)].concat(),
        };
        let object = self.compile_program_in(FOLDER, &debugging)?;
        let folder = self.folder(FOLDER);
        let ram = [Part::StaticHeap, Part::Stack, Part::Heap].map(|part| size.ram.part(part));
        let command = (cc.tool.in_folder(&folder))
            .args(&cc.flags)
            .arg(object)
            .args(&stubs.objects)
            .args(link::avr_layout(manifest, ram.iter().sum()))
            .args(&manifest.toolchain.ldflags)
            .args(["-lm", "-o", link::ELF]);
        self.run_cc(&command, "the firmware with line tables")?;
        let elf = files::read(&folder.join(link::ELF))?;
        let firmware = files::read(&self.folder(link::FOLDER).join(link::ELF))?;
        if code(&elf)? != code(&firmware)? {
            bail!(
                Diagnostic::error(format!(
                    "`{}` makes other code when it writes line tables, so the firmware cannot be profiled",
                    manifest.toolchain.cc
                ))
                .help("remove any `cflags` of your own, or try another version of the compiler")
            );
        }
        Ok(Twin {
            elf,
            map,
            has_stubs: !stubs.objects.is_empty(),
        })
    }
}

fn code(firmware: &[u8]) -> Result<Option<&[u8]>> {
    let file = elf::open(firmware)?;
    let text = file.section_by_name(".text");
    Ok(text.map(|text| text.data()).transpose()?)
}
