//! Safe points for interrupt callbacks: each loop and each recursive function polls.
//!
//! The polls are ordinary calls, made before anything is optimised, so that every pass sees
//! what a callback may read, write, allocate and raise.

use super::CallGraph;
use crate::ExternalKind;
use crate::analyse::Flow;
use crate::ir::*;

/// Returns whether the program sets a handler.
pub fn insert_polls(program: &mut Program, flow: &Flow) -> bool {
    let cell = program.interrupt_handler;
    if program.store[cell].data.values() == [Value::Undefined]
        && !flow.object_site(cell).is_some_and(|site| site.written)
    {
        return false;
    }
    let calls = CallGraph::new(program, Some(flow));
    let mut dispatch = Function {
        direct: true,
        ..Function::new(RUNTIME_LOC, 0)
    };
    let handler = dispatch.fresh();
    let instrs = vec![
        Instr::new(
            Some(handler),
            Op::field(0),
            [Atom::Const(Value::Object(cell))],
            RUNTIME_LOC,
        ),
        Instr::new(
            None,
            Op::Apply,
            [Atom::UNIT, Atom::Var(handler)],
            RUNTIME_LOC,
        ),
    ];
    dispatch.add(Block::new(instrs, Exit::Tail, RUNTIME_LOC));
    let (functions, dispatch) = (program.live_functions(), program.add(dispatch));
    let wait = program.add_callee("om_console_wait", CalleeKind::External(ExternalKind::Input));
    for id in functions {
        program.edit(id, |program, function| {
            wait_before_reads(program, function, wait)
        });
        let function = &mut program[id];
        let heads = function.loops().into_iter().map(|blocks| blocks[0]);
        for block in heads.chain(calls.recursive[id.index()].then_some(ENTRY)) {
            let (loc, pending, rest) = (
                function[block].exit_loc,
                function.fresh(),
                function.split(block, 0),
            );
            let call = Block::new(
                vec![Instr::new(None, Op::Call(dispatch), [], loc)],
                Exit::Goto(rest),
                loc,
            );
            let no = function.add(Block {
                handler: function[block].handler,
                ..call
            });
            function[block]
                .instrs
                .push(Instr::new(Some(pending), Op::InterruptPending, [], loc));
            function[block].exit = Exit::If {
                condition: Condition::Eq,
                args: [Atom::Var(pending), Atom::int(0)],
                yes: rest,
                no,
            };
        }
    }
    true
}

/// A read of the console would block inside C, so a loop first waits until it will not.
fn wait_before_reads(program: &Program, function: &mut Function, wait: CalleeId) {
    let reads = |instr: &Instr| matches!(instr.op, Op::Primitive(id) if program.callee(id).standard().is_some_and(|primitive| primitive.uses.contains(&"CONSOLE_INPUT")));
    for block in function.block_ids() {
        while let Some(index) = function[block].instrs.iter().rposition(reads) {
            let (loc, waiting, read) = (
                function[block].instrs[index].loc,
                function.fresh(),
                function.split(block, index),
            );
            let head = function.split(block, index);
            function[head].instrs.push(Instr::new(
                Some(waiting),
                Op::Primitive(wait),
                [Atom::UNIT],
                loc,
            ));
            function[head].exit = Exit::If {
                condition: Condition::Eq,
                args: [Atom::Var(waiting), Atom::int(0)],
                yes: read,
                no: head,
            };
        }
    }
}
