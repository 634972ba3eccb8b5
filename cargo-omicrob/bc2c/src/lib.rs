//! Turns an OCaml bytecode executable into a C virtual machine tailored to it.

mod diagnostic;
mod report;
mod target;

pub use diagnostic::{Diagnostic, DiagnosticKind, Position};
pub use report::{ConstantSize, FunctionSize, Output, Report};
pub use target::{
    Architecture, Backend, Collector, External, ExternalKind, Optimize, Options, Target, WordSize,
};
