//! Lets the temporaries of build-time evaluation become garbage.
//!
//! What the code names as a constant lives for ever. That is right for a module's values, but
//! a local one that gains pointers at run time, the head of a lazy stream say, would keep all
//! that it ever leads to. Such objects start in the dynamic heap instead, and the code takes
//! them out of a cell that it clears.

use crate::analyse::Flow;
use crate::ir::*;
use rustc_hash::FxHashMap;

/// Returns whether there were any.
pub fn release(program: &mut Program, flow: &Flow) -> bool {
    let temporaries = (0..program.store.len())
        .map(ObjectId::new)
        .filter(|&id| program.store[id].lifetime == Lifetime::Temporary);
    let mut holders: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for id in temporaries {
        for value in program.store[id].data.values() {
            if let Value::Object(held) = value {
                holders.entry(*held).or_default().push(id);
            }
        }
        let gains_pointers = |site: &&crate::analyse::Site| {
            site.written
                && flow.contents(site).any(|values| {
                    values.unknown || flow.sites_of(values).any(|held| held.members.is_empty())
                })
        };
        pending.extend(
            flow.object_site(id)
                .filter(gains_pointers)
                .filter(|_| !program.store[id].data.values().is_empty())
                .map(|_| id),
        );
    }
    if pending.is_empty() {
        return false;
    }
    while let Some(id) = pending.pop() {
        program.store[id].lifetime = Lifetime::Transient;
        pending.extend(holders.remove(&id).into_iter().flatten());
    }
    for id in program.live_functions() {
        program.edit(id, |program, function| {
            for mut instr in std::mem::take(&mut function[ENTRY].instrs) {
                let (Op::Move, Some(&Atom::Const(value @ Value::Object(object)))) =
                    (instr.op, instr.args.first())
                else {
                    function[ENTRY].instrs.push(instr);
                    continue;
                };
                let mut clear = None;
                if program.store[object].lifetime == Lifetime::Transient {
                    let cell = Atom::Const(Value::Object(program.store.add(
                        Data::Block {
                            tag: 0,
                            fields: vec![value],
                        },
                        Origin::Unique,
                        RUNTIME_MODULE,
                    )));
                    instr = Instr::new(instr.dst, Op::field(0), [cell], instr.loc);
                    clear = Some(Instr::new(
                        None,
                        Op::SetField { index: 0 },
                        [cell, Atom::UNDEFINED],
                        instr.loc,
                    ));
                }
                function[ENTRY]
                    .instrs
                    .extend([instr].into_iter().chain(clear));
            }
        });
    }
    true
}
