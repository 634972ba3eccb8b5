//! What the `ocamlc` and `ocamlrun` on PATH make of a program.

use crate::common::{Outcome, finish};
use libtest_mimic::Failed;
use std::process::Command;
use std::sync::LazyLock;

/// Long enough for any program that the corpus or the suite runs.
const TIME_LIMIT: &str = "20";

pub static MAJOR_VERSION: LazyLock<u32> = LazyLock::new(|| {
    let version = finish(Command::new("ocamlc").arg("-version"), b"")
        .success()
        .stdout;
    version
        .split('.')
        .next()
        .and_then(|major| major.parse().ok())
        .expect("ocamlc prints its version")
});

/// Builds `src/main.<extension>`, as a project names it, and runs it. The error is the compiler's.
pub fn ocamlrun(
    extension: &str,
    source: &[u8],
    packages: &[String],
    input: &[u8],
) -> Result<Outcome, String> {
    let folder = tempfile::tempdir().unwrap();
    let file = format!("src/main.{extension}");
    std::fs::create_dir(folder.path().join("src")).unwrap();
    std::fs::write(folder.path().join(&file), source).unwrap();
    let run = |words: &[&str], input| {
        finish(
            Command::new(words[0])
                .args(&words[1..])
                // OCaml 4's stack limit: that of OCaml 5 takes many seconds to reach.
                .env("OCAMLRUNPARAM", "l=1M")
                .current_dir(folder.path()),
            input,
        )
    };
    let build = |words: &[&str]| match run(words, b"") {
        Outcome { status: 0, .. } => Ok(()),
        failure => Err(failure.stderr),
    };

    let packages = packages.join(",");
    let mut compile = match &*packages {
        "" => vec!["ocamlc"],
        _ => vec!["ocamlfind", "ocamlc", "-linkpkg", "-package", &packages],
    };
    match extension {
        "mll" => build(&["ocamllex", &file])?,
        "mly" => {
            build(&["ocamlyacc", &file])?;
            compile.push("src/main.mli");
        }
        _ => {}
    }
    compile.extend([
        "-g",
        "-w",
        "-a",
        "-I",
        "src",
        "src/main.ml",
        "-o",
        "main.byte",
    ]);
    build(&compile)?;
    Ok(run(
        &["timeout", TIME_LIMIT, "ocamlrun", "main.byte"],
        input,
    ))
}

/// Says where two runs first part, if they do.
pub fn compare(expected: &Outcome, seen: &Outcome) -> Result<(), Failed> {
    let mut faults = Vec::new();
    if expected.status != seen.status {
        faults.push(format!(
            "status {} instead of {}",
            seen.status, expected.status
        ));
    }
    if expected.bytes != seen.bytes {
        let at = expected
            .bytes
            .iter()
            .zip(&seen.bytes)
            .take_while(|(a, b)| a == b)
            .count();
        let around = |bytes: &[u8]| {
            bytes[at.saturating_sub(60)..bytes.len().min(at + 60)]
                .escape_ascii()
                .to_string()
        };
        faults.push(format!(
            "output differs at byte {at}\nexpected: {}\n    seen: {}",
            around(&expected.bytes),
            around(&seen.bytes)
        ));
    }
    if faults.is_empty() {
        return Ok(());
    }
    faults.extend(seen.stderr.lines().take(12).map(String::from));
    Err(faults.join("\n").into())
}
