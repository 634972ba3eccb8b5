//! The circuit simulator, behind `sim` and `test`.
//!
//! ```text
//! engine (simavr or the host's VM) <-> bench (wires, models of the circuit's parts) <-> scenario | live page
//! ```

mod bench;
mod circuit;
pub mod devices;
mod engine;
mod image;
mod live;
mod model;
mod pinout;
mod scenario;
mod screenshot;
mod test;
mod vcd;
mod wires;
mod words;

pub use live::{SimArgs, sim};
pub use test::{TestArgs, test};

use crate::cli::Selection;
use crate::project::Project;
use crate::ui::Ui;
use anyhow::Result;
use bench::Setup;
use circuit::Circuit;
use engine::{Choice, Program};
use pinout::Pinout;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct BenchArgs {
    #[command(flatten)]
    selection: Selection,
    /// The circuit file [default: the project's circuit.txt, or else the board's own parts]
    #[arg(long, value_name = "FILE")]
    circuit: Option<PathBuf>,
    /// What runs the program [default: simavr where it has the chip]
    #[arg(long)]
    engine: Option<Choice>,
}

/// A project and its circuit, before the build.
struct Plan {
    project: Project,
    pinout: Arc<Pinout>,
    circuit: Arc<Circuit>,
}

impl Plan {
    fn read(ui: &Ui, args: &BenchArgs) -> Result<Self> {
        let Selection {
            manifest_path,
            board,
        } = &args.selection;
        let project = Project::open(ui, manifest_path.as_deref(), board.as_deref())?;
        let pinout = Pinout::of(&project.manifest)?;
        let circuit = Circuit::of_project(&project, args.circuit.as_deref(), &pinout)?;
        Ok(Self {
            project,
            pinout: pinout.into(),
            circuit: circuit.into(),
        })
    }

    fn build(&mut self, ui: &Ui, args: &BenchArgs) -> Result<Setup> {
        let program = Program::build(ui, &mut self.project, args.engine)?;
        ui.finish_build(true);
        Ok(Setup {
            program: program.into(),
            circuit: self.circuit.clone(),
            pinout: self.pinout.clone(),
        })
    }
}
