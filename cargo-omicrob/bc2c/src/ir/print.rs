//! The program as text, for `--emit ir`.

use super::*;
use std::fmt::{self, Display, Formatter};

impl Program {
    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) => format!("{var:?}"),
            Atom::Const(Value::Int(number)) => number.to_string(),
            Atom::Const(Value::Float(bits)) => format!("{:?}", f64::from_bits(bits)),
            Atom::Const(Value::Wide(id)) => {
                format!("wide {}", self.wide_literals[id.index()].number)
            }
            Atom::Const(Value::Object(id)) => match &self.store[id].data {
                Data::String(bytes) => {
                    format!("{id:?}\"{}\"", bytes[..bytes.len().min(24)].escape_ascii())
                }
                Data::Closure { function, .. } => format!("{id:?}<{function:?}>"),
                _ => format!("{id:?}"),
            },
            Atom::Const(other) => format!("{other:?}"),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        atoms
            .iter()
            .map(|&atom| self.atom(atom))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn print_block(&self, f: &mut Formatter<'_>, block: &Block) -> fmt::Result {
        for instr in &block.instrs {
            let result = instr
                .dst
                .map(|var| format!("{var:?} = "))
                .unwrap_or_default();
            let op = match instr.op {
                Op::Primitive(id) => self.callee(id).name.clone(),
                Op::Field { index, .. } => format!("Field({index})"),
                op => format!("{op:?}"),
            };
            writeln!(f, "    {result}{op} {}", self.atoms(&instr.args))?;
        }
        let atoms = self.atoms(block.exit.atoms());
        match &block.exit {
            Exit::If {
                condition, yes, no, ..
            } => writeln!(f, "    If {condition:?} {atoms} then {yes:?} else {no:?}"),
            Exit::Switch { ints, tags, .. } => {
                writeln!(f, "    Switch {atoms} ints {ints:?} tags {tags:?}")
            }
            Exit::Return(_) => writeln!(f, "    Return {atoms}"),
            Exit::Raise { .. } => writeln!(f, "    Raise {atoms}"),
            exit => writeln!(f, "    {exit:?}"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for id in self.live_functions() {
            let function = &self[id];
            writeln!(
                f,
                "{id:?} {} {:?}",
                self.name_at(function.loc),
                function.params
            )?;
            for id in function.block_ids() {
                let handler = function[id]
                    .handler
                    .map(|handler| format!(" catch {:?} at {:?}", handler.var, handler.target));
                writeln!(f, "  {id:?}:{}", handler.unwrap_or_default())?;
                self.print_block(f, &function[id])?;
            }
        }
        Ok(())
    }
}
