//! Guesses at the machine code that an instruction takes, in bytes, from avr-gcc's output for
//! 16-bit words. Only the proportions matter, so they serve the other targets too.

use super::{Handler, Kind, Mode};
use crate::WordSize;
use crate::lower::{Form, Ins, MOVE, Operand};

/// A handler's entry in the dispatch table and its jump back to the dispatch.
const DISPATCH_BYTES: u32 = 6;

fn body(name: &str, form: Form) -> u32 {
    let flash_test = if name.contains("ANYWHERE") { 20 } else { 0 };
    flash_test
        + match (name, form) {
            (MOVE, _) | (_, Form::Jump) => 0,
            ("OFFSET" | "GET_STATIC" | "SET_STATIC" | "AND" | "OR" | "STACK_ABOVE", _) => 4,
            ("NEW" | "NEW_LONG", _) => 44,
            ("PUSH_TRAP", _) => 24,
            (_, Form::Guard(_)) => 28,
            (_, Form::Table) => 24,
            (_, Form::Call | Form::Truth) => 10,
            (_, Form::Branch | Form::Leave | Form::Raise) => 4,
            _ => 8,
        }
}

fn fixed(operand: Operand) -> u32 {
    match operand {
        Operand::Acc | Operand::Local(_) => 0,
        Operand::Slot(_) | Operand::Entry(_) => 4,
        _ => 2,
    }
}

pub fn handler(handler: &Handler, size: WordSize) -> u32 {
    let mode = |mode: &Mode| match *mode {
        Mode::Fixed(operand) => fixed(operand),
        Mode::Fetch(Kind::Slot, format) => 14 + 2 * format.bytes(),
        Mode::Fetch(Kind::Target, _) => 6,
        Mode::Fetch(_, format) => 6 + 2 * format.bytes(),
        Mode::Peek => 8,
    };
    let parts = handler
        .parts
        .iter()
        .map(|part| body(&part.name, part.form) + part.modes.iter().map(mode).sum::<u32>());
    DISPATCH_BYTES + scaled(parts.sum(), size)
}

pub fn superinstruction(code: &[Ins], size: WordSize) -> u32 {
    let parts = code.iter().map(|ins| {
        body(&ins.name, ins.form) + ins.operands.iter().copied().map(fixed).sum::<u32>()
    });
    DISPATCH_BYTES + scaled(parts.sum(), size)
}

fn scaled(bytes: u32, size: WordSize) -> u32 {
    bytes * (size.bytes() + 2) / 4
}
