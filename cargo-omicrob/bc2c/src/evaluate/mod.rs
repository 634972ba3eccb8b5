//! Runs the program at build time, and replaces it by what is left to do.
//!
//! A first run goes as far as it can and notes the last state that is worth resuming from.
//! A second stops there. Its frames become copies of their functions that start in the
//! middle, with constants for variables, so the firmware needs no snapshot of a stack.

mod machine;
mod step;

use crate::ir::*;
use crate::optimise::simplify;
use machine::{Frame, Machine};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Everything,
    /// Stop where the user's modules start.
    StandardLibrary,
}

pub fn evaluate(program: &mut Program, fuel: u64, extent: Extent) {
    let before = (
        program.store.clone(),
        program.next_object_id,
        program.functions.len(),
    );
    let resume_at = Machine::new(program, fuel).explore(extent);
    (program.store, program.next_object_id) = (before.0, before.1);
    program.functions.truncate(before.2);
    let (frames, mut log) = Machine::new(program, fuel).run_to(resume_at);

    let mut inner = None;
    for frame in frames.iter().rev() {
        let mut function = resume(
            &program[frame.function],
            frame,
            inner,
            std::mem::take(&mut log),
        );
        simplify::function(program, &mut function);
        inner = Some(program.add(function));
    }
    program.root = inner.expect("the root never returns");
}

/// A function that does what is left of a frame. It starts by replaying `log`, and finishes
/// the call that the frame waits for through `inner`.
fn resume(
    original: &Function,
    frame: &Frame,
    inner: Option<FuncId>,
    mut log: Vec<Instr>,
) -> Function {
    let mut function = Function {
        params: Vec::new(),
        direct: true,
        ..original.clone()
    };
    let rest = function.split(frame.block, frame.index);
    if let Some(inner) = inner {
        let call = &mut function[rest].instrs[0];
        (call.op, call.args) = (Op::Call(inner), Atoms::new());
    }
    let known = frame
        .vars
        .iter()
        .enumerate()
        .filter(|(_, value)| **value != Value::Undefined);
    log.extend(
        known.map(|(index, &value)| Instr::copy(Var::new(index), Atom::Const(value), original.loc)),
    );
    function[ENTRY] = Block::new(log, Exit::Goto(rest), original.loc);
    function
}
