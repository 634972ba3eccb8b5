//! Tells a profiler which OCaml function each line of the C and each opcode belongs to.

use super::Firmware;
use crate::ir::{Loc, Program, RUNTIME_LOC, STACK_OVERFLOW};
use crate::lower::{Failure, Form, Ins, Label, Operand};
use crate::profile::{Call, Function, Map, Memory, Site, SiteId};
use crate::select::Group;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Opens the C of a superinstruction's instruction, which lasts while its lines are indented.
pub fn mark(group: usize, position: usize) -> String {
    format!("  /* {group}.{position} */")
}

fn read_mark(line: &str) -> Option<(usize, usize)> {
    let (numbers, _) = line.strip_prefix("  /* ")?.split_once(" */")?;
    let (group, position) = numbers.split_once('.')?;
    Some((group.parse().ok()?, position.parse().ok()?))
}

#[derive(Default)]
struct Names {
    functions: Vec<Function>,
    chains: Vec<Vec<usize>>,
    function_ids: FxHashMap<String, usize>,
    chain_ids: FxHashMap<Vec<usize>, usize>,
}

impl Names {
    fn chain(&mut self, program: &Program, loc: Loc) -> usize {
        let mut chain = Vec::new();
        for (index, location) in program.inline_chain(loc).enumerate() {
            // What the compiler wraps around the sources is no caller to a user.
            if index > 0 && location.module == program.location(RUNTIME_LOC).module {
                continue;
            }
            let name = program.name_of(location);
            let id = *self.function_ids.entry(name.clone()).or_insert_with(|| {
                let position = None;
                self.functions.push(Function { name, position });
                self.functions.len() - 1
            });
            let first = &mut self.functions[id].position;
            let places = [first.take(), location.position.as_deref().cloned()];
            *first = places.into_iter().flatten().min();
            chain.insert(0, id);
        }
        *self.chain_ids.entry(chain).or_insert_with_key(|chain| {
            self.chains.push(chain.clone());
            self.chains.len() - 1
        })
    }
}

/// The instructions of each of a group's sites. Even an empty group has one site.
fn site_codes(group: &Group) -> Vec<&[Ins]> {
    if group.handler.is_some() || group.code.is_empty() {
        vec![&group.code]
    } else {
        group.code.chunks(1).collect()
    }
}

fn site(firmware: Firmware<'_>, names: &mut Names, group: &Group, code: &[Ins]) -> Site {
    let routine = &firmware.lowered.routines[group.routine];
    let find = |form| code.iter().find(|ins| ins.form == form);
    let allocation = find(Form::Guard(Failure::OutOfMemory));
    let leading = allocation
        .or(find(Form::Guard(Failure::Pending)))
        .or(find(Form::Call))
        .or(code.first());
    Site {
        routine: routine.function.index(),
        chain: names.chain(firmware.program, leading.map_or(routine.loc, |ins| ins.loc)),
        is_shared: group.handler.is_some(),
        is_call: find(Form::Call).is_some(),
        roots: allocation.and_then(|ins| match ins.operands.last() {
            Some(&Operand::Depth(bytes)) => Some(bytes),
            _ => None,
        }),
    }
}

fn lines(c: &str, groups: &[Group], first_sites: &[SiteId]) -> BTreeMap<u32, SiteId> {
    let mut lines = BTreeMap::new();
    let mut current = None;
    for (number, line) in (1..).zip(c.lines()) {
        current = read_mark(line).or(current.filter(|_| line.starts_with(' ')));
        if let Some((group, position)) = current
            && groups[group].code[position].form != Form::Leave
        {
            lines.insert(number, first_sites[group] + position);
        }
    }
    lines
}

pub fn profile_map(firmware: Firmware<'_>, c: &str) -> Map {
    let Firmware {
        program,
        lowered,
        layout,
        target,
        ..
    } = firmware;
    let (plan, code, data) = (&layout.plan, &layout.code, &layout.data);
    let mut names = Names::default();
    let (mut sites, mut first_sites) = (Vec::new(), Vec::new());
    for group in &plan.groups {
        first_sites.push(sites.len());
        let codes = site_codes(group).into_iter();
        sites.extend(codes.map(|code| site(firmware, &mut names, group, code)));
    }
    let routine_of = |group: usize| sites[first_sites[group]].routine;
    let key = |group: usize, place: usize| match plan.groups[group].opcode {
        Some(entry) if plan.is_native => entry as u32,
        _ => code.groups[group][place],
    };
    let word_mask = u64::MAX >> (64 - target.word_size.bits());
    let value = |group: usize| code.group_value(data, group) as u64 & word_mask;

    let (mut dispatches, mut returns) = (BTreeMap::new(), BTreeMap::new());
    let (mut calls, mut handlers) = (BTreeMap::new(), BTreeMap::new());
    let mut tail_calls = vec![BTreeSet::new(); program.functions.len()];
    for (index, group) in plan.groups.iter().enumerate() {
        if group.opcode.is_some() {
            dispatches.insert(key(index, 1), first_sites[index]);
        }
        for ins in &group.code {
            let mut targets = ins.targets().map(|label| code.group(label));
            if ins.form == Form::Call {
                let call = Call {
                    site: first_sites[index + 1] - 1,
                    depth: plan.groups[index + 1].frame.unwrap_or(0),
                    callee: targets.next().map(|callee| first_sites[callee]),
                };
                calls.insert(value(index + 1), call);
                returns.insert(key(index + 1, 0), call.site);
            }
            tail_calls[routine_of(index)].extend(targets.map(routine_of));
            if let ("PUSH_TRAP" | "SET_TRAP", Some(&Operand::Entry(label))) =
                (&*ins.name, ins.operands.last())
            {
                handlers.insert(value(code.group(label)), key(code.group(label), 1));
            }
        }
    }
    let stack_overflow = program.exceptions[&(STACK_OVERFLOW.exception, STACK_OVERFLOW.message)];
    Map {
        functions: names.functions,
        chains: names.chains,
        lines: lines(c, &plan.groups, &first_sites),
        sites,
        start: first_sites[code.group(Label::of(program.root))],
        callback: lowered.callback.map(|label| first_sites[code.group(label)]),
        is_native: plan.is_native,
        pieces: plan.pieces.len(),
        dispatches,
        returns,
        calls,
        handlers,
        tail_calls,
        memory: Memory {
            word_bytes: target.word_size.bytes() as usize,
            roots: data.roots as usize,
            stack: data.stack as usize,
            heap: data.heap as usize,
            initial_heap_bytes: data.initial_heap_bytes as usize,
            stack_overflow: data
                .pointer(stack_overflow)
                .map(|word| word as u64 & word_mask),
        },
        stack: lowered.stack.clone(),
    }
}
