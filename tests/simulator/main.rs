//! The circuit simulator: `cargo omicrob test` on both engines, and `cargo omicrob sim` in Chromium.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod command;
mod files;
mod page;
mod parts;
mod server;

use common::{Outcome, Project};

const ENGINES: [&str; 2] = ["simavr", "host"];

/// Plays one scenario, in place of the last one.
fn play(project: &Project, engine: &str, scenario: &str) -> Outcome {
    project.write("tests/only.scenario", scenario);
    project.omicrob(&["test", "only", "--engine", engine])
}
