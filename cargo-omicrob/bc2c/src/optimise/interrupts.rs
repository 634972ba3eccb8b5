//! Safe points for interrupt callbacks: each loop and each recursive function polls.
//!
//! The polls are ordinary calls, made before anything is optimised, so that every pass sees
//! what a callback may read, write, allocate and raise.

use super::CallGraph;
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
    for id in functions {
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
