//! What bc2c and the VM promise beyond giving `ocamlrun`'s output, which the corpus checks.

#[path = "../common/mod.rs"]
mod common;

mod collectors;
mod evaluation;
mod large;
mod narrow_words;
mod optimisations;
mod stubs;

use common::Project;

/// Makes the work that follows it depend on the console, so that the firmware has to do it.
const READ: &str = "let n = Char.code (input_char stdin) - 48\n";

impl Project {
    /// What `--emit` keeps of a stage.
    fn stage(&self, stage: &str, extension: &str) -> String {
        self.omicrob(&["build", "--emit", stage]).success();
        std::fs::read_to_string(self.output(extension)).unwrap()
    }

    fn listing(&self) -> String {
        self.stage("listing", "lst")
    }
}
