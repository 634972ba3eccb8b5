//! Expands the syntax extensions of `ocaml-stdlib/syntax`, such as `module%comp`.
//!
//! A source `x.ml` that uses one gets its syntax tree written to `x.ast`, which OCaml's tools
//! then read in its place. The text stays where their messages look for it.

use super::cache;
use super::ocamlc::{self, Ocamlc};
use crate::assets::OCAML_STDLIB;
use crate::files;
use crate::tool::{self, Tool};
use crate::ui::Ui;
use anyhow::{Context, Result, bail};
use std::path::Path;

const EXTENSIONS: &[&str] = &["comp", "component", "multiact"];
const SOURCES: &[&str] = &[
    "components.mli",
    "components.ml",
    "rewriter.mli",
    "rewriter.ml",
];
const FOLDER: &str = "syntax";
const PROGRAM: &str = "rewriter";

/// Expands those of `files`, in the step's `folder`, that need it.
pub fn expand(ui: &Ui, ocamlc: &Ocamlc, folder: &Path, what: &str, files: &[String]) -> Result<()> {
    let mut arguments = Vec::new();
    for file in files {
        if let Some(tree) = tree_of(file)
            && uses_extension(&String::from_utf8_lossy(&files::read(&folder.join(file))?))
        {
            arguments.extend([file.clone(), tree]);
        }
    }
    if !arguments.is_empty() {
        let rewriter = rewriter(ui, ocamlc, &files::parent(folder).join(FOLDER))?;
        let (_, warnings) = ocamlc::run(ui, what, &rewriter.in_folder(folder).args(arguments))?;
        ocamlc::report(ui, &warnings);
    }
    Ok(())
}

/// `files` as arguments of `ocamlc`, with each expanded one replaced by its tree.
pub fn arguments(folder: &Path, files: &[String]) -> Vec<String> {
    let argument = |file: &String| match tree_of(file).filter(|tree| folder.join(tree).exists()) {
        Some(tree) => vec!["-impl".to_owned(), tree],
        None => vec![file.clone()],
    };
    files.iter().flat_map(argument).collect()
}

/// The output of `ocamldep`, with the sources' names in place of their trees'.
pub fn name_sources(dependencies: &str) -> String {
    dependencies.replace(".ast:", ".ml:")
}

fn tree_of(file: &str) -> Option<String> {
    Some(format!("{}.ast", file.strip_suffix(".ml")?))
}

/// A match in a comment or a string only costs a run of the rewriter.
fn uses_extension(text: &str) -> bool {
    let name_after = |rest| {
        str::trim_start(rest)
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    };
    text.split('%')
        .skip(1)
        .filter_map(name_after)
        .any(|name| EXTENSIONS.contains(&name))
}

fn rewriter(ui: &Ui, ocamlc: &Ocamlc, folder: &Path) -> Result<Tool> {
    cache::shared_step(folder, ocamlc, &[PROGRAM], |folder| {
        if !ocamlc
            .standard_library(ui)?
            .join("compiler-libs/ocamlcommon.cma")
            .exists()
        {
            bail!(
                tool::missing("compiler-libs")
                    .note("syntax extensions such as `module%comp` need it")
            );
        }
        for name in SOURCES {
            let source = OCAML_STDLIB
                .get_file(format!("{FOLDER}/{name}"))
                .context("the plugin lacks its rewriter")?;
            files::write(&folder.join(name), source.contents())?;
        }
        let flags = [
            "-I",
            "+compiler-libs",
            "ocamlcommon.cma",
            "-warn-error",
            "+a",
            "-o",
            PROGRAM,
        ]
        .map(String::from);
        let sources: Vec<String> = SOURCES.iter().map(|name| name.to_string()).collect();
        ocamlc
            .compile(ui, folder, "the syntax extensions", &flags, &sources)
            .map(drop)
    })?;
    Ok(Tool::at(&folder.join(PROGRAM)))
}
