//! Turns an OCaml bytecode executable into a C virtual machine tailored to it.
#![allow(dead_code, unused_imports)]

mod diagnostic;
mod encoding;
mod ir;
mod primitives;
mod report;
mod target;

pub use diagnostic::{Diagnostic, DiagnosticKind, Position};
pub use report::{ConstantSize, FunctionSize, Output, Report};
pub use target::{
    Architecture, Backend, Collector, External, ExternalKind, Optimize, Options, Target, WordSize,
};
