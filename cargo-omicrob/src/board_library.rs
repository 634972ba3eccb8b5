//! The board's OCaml library and C header.

use crate::manifest::Manifest;
use anyhow::Result;

#[derive(Default)]
pub struct BoardLibrary {
    /// Each file's name and text, in the order of compilation.
    pub sources: Vec<(String, String)>,
    /// The modules that user code sees opened.
    pub opens: Vec<String>,
    /// The text of `board.h`.
    pub header: String,
}

pub fn generate(_manifest: &Manifest) -> Result<BoardLibrary> {
    Ok(BoardLibrary::default())
}
