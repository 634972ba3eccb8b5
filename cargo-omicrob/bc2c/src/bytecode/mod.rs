//! Reads the executable that `ocamlc` writes. Nothing here trusts the file: every length is
//! checked against the bytes that remain before anything is allocated for it.

mod debug;
mod instruction;
mod marshal;

pub use debug::{DebugInfo, variant_hash};
pub use instruction::{Code, Instruction};
pub use marshal::{Graph, Item, Node};

use crate::{Diagnostic, DiagnosticKind};
use rustc_hash::FxHashMap;

/// Each magic number that we read, with the release that writes it.
const VERSIONS: [(&str, &str); 6] = [
    ("030", "4.13"),
    ("031", "4.14"),
    ("032", "5.0"),
    ("033", "5.1"),
    ("034", "5.2"),
    ("035", "5.3"),
];
const MAGIC_PREFIX: &[u8] = b"Caml1999X";
const MAX_FILE_BYTES: usize = 1 << 30;

pub struct Executable {
    pub code: Code,
    pub primitives: Vec<String>,
    pub data: Graph,
    /// The initial value of each global.
    pub globals: Vec<Item>,
    /// The compilation unit that each global holds, where the file says.
    pub global_names: FxHashMap<u32, String>,
    pub debug: DebugInfo,
}

pub fn damaged(what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        DiagnosticKind::BadBytecode,
        format!("the bytecode file is damaged: {what}"),
    )
    .help("link it again with `ocamlc`")
}

pub fn read(file: &[u8]) -> Result<Executable, Diagnostic> {
    let sections = sections(file)?;
    let required = |name: &str| {
        let section = sections.get(name.as_bytes()).copied();
        section.ok_or_else(|| damaged(format!("it has no {name} section")))
    };
    let data = Graph::read(&mut Cursor::new(required("DATA")?))?;
    let globals = data.fields(data.root).to_vec();
    let global_names = match sections.get(b"SYMB".as_slice()) {
        Some(bytes) => global_names(&Graph::read(&mut Cursor::new(bytes))?),
        None => FxHashMap::default(),
    };
    let debug = match sections.get(b"DBUG".as_slice()) {
        Some(bytes) => DebugInfo::read(bytes)?,
        None => DebugInfo::default(),
    };
    let names = required("PRIM")?.split(|&byte| byte == 0);
    Ok(Executable {
        code: Code::decode(required("CODE")?)?,
        primitives: names
            .map(|name| String::from_utf8_lossy(name).into_owned())
            .collect(),
        data,
        globals,
        global_names,
        debug,
    })
}

/// The file ends with its sections, their names and lengths, their count and a magic number.
fn sections(file: &[u8]) -> Result<FxHashMap<&[u8], &[u8]>, Diagnostic> {
    let refuse = |message: String| Diagnostic::new(DiagnosticKind::BadBytecode, message);
    if file.len() > MAX_FILE_BYTES {
        return Err(refuse("the bytecode file is larger than 1 GiB".into()));
    }
    let Some((body, trailer)) = file
        .split_last_chunk::<16>()
        .filter(|(_, end)| end[4..].starts_with(MAGIC_PREFIX))
    else {
        return Err(
            refuse("the file is truncated, or is not an OCaml bytecode executable".into()).help(
                "link it again with `ocamlc`; a `.cmo`, a `.cma` or a native program will not do",
            ),
        );
    };
    let version = String::from_utf8_lossy(&trailer[4 + MAGIC_PREFIX.len()..]);
    if !VERSIONS.iter().any(|(known, _)| *known == version) {
        let (oldest, newest) = (VERSIONS[0].1, VERSIONS[VERSIONS.len() - 1].1);
        return Err(refuse(format!(
            "unknown bytecode version Caml1999X{}",
            version.escape_debug()
        ))
        .help(format!("compile with an OCaml from {oldest} to {newest}")));
    }
    let truncated = || damaged("it is shorter than its table of sections says");
    let count = Cursor::new(trailer).u32()? as usize;
    let table_start = count
        .checked_mul(8)
        .and_then(|bytes| body.len().checked_sub(bytes));
    let (mut contents, table) = body.split_at(table_start.ok_or_else(truncated)?);
    let mut sections = FxHashMap::default();
    for entry in table.chunks_exact(8).rev() {
        let length = Cursor::new(&entry[4..]).u32()? as usize;
        let (before, section) =
            contents.split_at(contents.len().checked_sub(length).ok_or_else(truncated)?);
        sections.insert(&entry[..4], section);
        contents = before;
    }
    Ok(sections)
}

/// The table is a count and a balanced tree of `{left; key; slot; right; height}`.
fn global_names(table: &Graph) -> FxHashMap<u32, String> {
    let mut names = FxHashMap::default();
    let mut pending: Vec<Item> = table
        .fields(table.root)
        .get(1)
        .copied()
        .into_iter()
        .collect();
    while let Some(tree) = pending.pop() {
        if let &[left, key, Item::Int(slot), right, _] = table.fields(tree)
            && let Some(name) = table.fields(key).first().and_then(|&name| table.text(name))
            && names.insert(slot as u32, name.into_owned()).is_none()
        {
            pending.extend([left, right]);
        }
    }
    names
}

/// Reads big-endian numbers.
pub struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    fn take(&mut self, count: u64) -> Result<&'a [u8], Diagnostic> {
        let parts = usize::try_from(count)
            .ok()
            .and_then(|count| self.rest.split_at_checked(count));
        let (taken, rest) = parts.ok_or_else(|| damaged("a section ends too early"))?;
        self.rest = rest;
        Ok(taken)
    }

    fn unsigned(&mut self, bytes: u64) -> Result<u64, Diagnostic> {
        Ok(self
            .take(bytes)?
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    fn signed(&mut self, bytes: u64) -> Result<i64, Diagnostic> {
        let spare = 64 - 8 * bytes;
        Ok((self.unsigned(bytes)? << spare) as i64 >> spare)
    }

    fn u32(&mut self) -> Result<u32, Diagnostic> {
        Ok(self.unsigned(4)? as u32)
    }
}
