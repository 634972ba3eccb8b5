//! The checker of clocks refuses nothing that inference gives it, so it is tested on its own.

use crate::common::finish;
use std::path::Path;
use std::process::Command;

#[test]
fn any_wrong_clock_is_caught() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let syntax = root.join("ocaml-stdlib/syntax");
    let folder = tempfile::tempdir().unwrap();
    let listed = std::fs::read_to_string(syntax.join("sources.txt")).unwrap();
    let passes = listed
        .split_whitespace()
        .take_while(|name| *name != "schedule.mli");
    let mut ocamlc = Command::new("ocamlc");
    ocamlc.current_dir(&folder).args([
        "-I",
        "+compiler-libs",
        "ocamlcommon.cma",
        "-warn-error",
        "+A-4-40..42-44-45-70",
        "-o",
        "checker",
    ]);
    for source in passes
        .map(|name| syntax.join(name))
        .chain([root.join("tests/lustre/checker.ml")])
    {
        let name = source.file_name().unwrap();
        std::fs::copy(&source, folder.path().join(name)).unwrap();
        ocamlc.arg(name);
    }
    finish(&mut ocamlc, b"").success();
    finish(&mut Command::new(folder.path().join("checker")), b"").success();
}
