//! Build time and memory against a program's size: `cargo bench --bench scaling`. Needs GNU time.

#[path = "../common/mod.rs"]
mod common;

use common::{Project, finish};
use std::fmt::Write;
use std::process::Command;

const LINES_PER_PART: usize = 10;

/// Variants, references, closures and handlers, all after an input so that none is evaluated away.
fn source(lines: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::from("let seed = input_byte stdin\nlet f0 x = [x; seed]\n");
    for i in 1..lines / LINES_PER_PART {
        let (callee, [a, b, c]) = (
            random.usize(i.saturating_sub(20)..i),
            [(); 3].map(|()| random.u8(..100)),
        );
        writeln!(
            text,
            "type t{i} = A{i} of int | B{i} of string * t{i} | C{i}
             let rec size{i} = function A{i} n -> n + {a} | B{i} (s, t) -> String.length s + size{i} t | C{i} -> 0
             let total{i} = ref {b}
             let f{i} x =
               let items = if x > {c} then f{callee} (x / 2) else [x; {a}] in
               let value = B{i} (\"n{i}\", if x land 1 = 0 then A{i} x else C{i}) in
               List.iter (fun y -> total{i} := (!total{i} + y) land 1023) items;
               try List.map (fun y -> (y + size{i} value) land 1023) items with Not_found -> []
             let r{i} = f{i} (seed + {b})
             let () = print_int (List.fold_left ( + ) !total{i} r{i})"
        )
        .unwrap();
    }
    text
}

fn main() {
    println!(
        "{:12} {:>7} {:>8} {:>8}",
        "back end", "lines", "seconds", "MB"
    );
    for backend in ["interpreter", "native"] {
        for lines in [1000, 10_000] {
            let project = Project::new("host").set("build.backend", backend).main("");
            // The board's library is compiled once, whatever the program.
            project.build();
            project.write("src/main.ml", source(lines));
            let mut timed = Command::new("time");
            timed.args([
                "-f",
                "%U %S %M",
                env!("CARGO_BIN_EXE_cargo-omicrob"),
                "omicrob",
                "build",
                "-q",
            ]);
            let report = finish(
                timed.current_dir(&project.root).envs(
                    common::plugin(&project.root)
                        .get_envs()
                        .filter_map(|(name, value)| Some((name, value?))),
                ),
                b"",
            )
            .success()
            .stderr;
            let figures: Vec<f64> = report
                .lines()
                .last()
                .unwrap()
                .split(' ')
                .map(|figure| figure.parse().unwrap())
                .collect();
            println!(
                "{backend:12} {lines:7} {:8.1} {:8.0}",
                figures[0] + figures[1],
                figures[2] / 1024.0
            );
        }
    }
}
