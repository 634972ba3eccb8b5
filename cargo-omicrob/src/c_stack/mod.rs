//! A bound on the depth of the C stack, from the machine code of a linked AVR firmware.
//!
//! A routine is all the code that its entry reaches without a call. Its frame is the sum of
//! every push and every allocation in it, which no path exceeds unless a loop pushes without
//! popping, and compilers never do. Its depth is its frame plus its deepest call. The
//! firmware's depth is the reset routine's, with the deepest interrupt handler on top.

mod avr;

use crate::elf::{self, Symbol};
use anyhow::{Context, Result};
use avr::Instruction;
use object::{Object, ObjectSection, ObjectSymbol, RelocationFlags, RelocationTarget, SymbolKind};
use std::collections::{BTreeMap, BTreeSet};

/// The relocations that give a function's address: `R_AVR_16_PM`, then the `LDI_PM` and `LDI_GS` ones.
const CODE_ADDRESS_RELOCATIONS: &[u32] = &[5, 12, 13, 14, 15, 16, 17, 24, 25];

/// How far a write of the stack pointer may follow its read, in instructions.
const FRAME_WINDOW: usize = 12;

/// libgcc's shared prologue, which takes the frame's size in r27:r26.
const SHARED_PROLOGUE: &str = "__prologue_saves__";

pub struct Depth {
    /// With no bound, the depth of one turn of each recursion.
    pub bytes: u64,
    /// Why there is no bound.
    pub unbounded: Option<String>,
}

/// `objects` are those that were linked, whose relocations tell which functions have pointers.
pub fn measure(firmware: &[u8], objects: &[Vec<u8>]) -> Result<Depth> {
    let file = elf::open(firmware)?;
    let flash = file
        .section_by_name(".text")
        .context("the firmware has no code")?
        .data()?;
    let symbols = elf::Contents::parse(firmware)?.symbols;
    let mut pointed_to = BTreeSet::new();
    for object in objects {
        pointed_to.extend(functions_with_pointers(object)?);
    }
    // avr6, the architecture of chips with more than 128 KB, has three-byte return addresses.
    let long_returns =
        matches!(file.flags(), object::FileFlags::Elf { e_flags, .. } if e_flags & 0x7F == 6);
    let mut graph = CallGraph {
        flash,
        symbols: &symbols,
        pointed_to: symbols
            .iter()
            .filter(|symbol| pointed_to.contains(&symbol.name))
            .map(|symbol| symbol.address as u32)
            .collect(),
        return_bytes: if long_returns { 3 } else { 2 },
        routines: BTreeMap::new(),
        unbounded: None,
    };

    let main = graph.routine(0).depth;
    let handlers: BTreeSet<u32> = symbols
        .iter()
        .filter(|symbol| {
            symbol.name.starts_with("__vector_") && symbol.is_function && symbol.size > 0
        })
        .map(|symbol| symbol.address as u32)
        .collect();
    // A handler that enables interrupts can have every other one on top of it.
    let (mut nested, mut deepest) = (0, 0);
    for handler in handlers {
        let routine = graph.routine(handler);
        let depth = graph.return_bytes + routine.depth;
        if routine.enables_interrupts {
            nested += depth;
        } else {
            deepest = deepest.max(depth);
        }
    }
    Ok(Depth {
        bytes: main + nested + deepest,
        unbounded: graph.unbounded,
    })
}

fn functions_with_pointers(object: &[u8]) -> Result<Vec<String>> {
    let file = elf::open(object)?;
    let mut places = BTreeSet::new();
    let mut names = Vec::new();
    for (_, relocation) in file.sections().flat_map(|section| section.relocations()) {
        let (RelocationFlags::Elf { r_type }, RelocationTarget::Symbol(index)) =
            (relocation.flags(), relocation.target())
        else {
            continue;
        };
        if CODE_ADDRESS_RELOCATIONS.contains(&r_type) {
            let symbol = file.symbol_by_index(index)?;
            match symbol.section_index() {
                Some(section) => drop(places.insert((
                    section.0,
                    symbol.address().wrapping_add_signed(relocation.addend()),
                ))),
                None => names.push(symbol.name()?.to_owned()),
            }
        }
    }
    for symbol in file
        .symbols()
        .filter(|symbol| symbol.kind() == SymbolKind::Text)
    {
        if symbol
            .section_index()
            .is_some_and(|section| places.contains(&(section.0, symbol.address())))
        {
            names.push(symbol.name()?.to_owned());
        }
    }
    Ok(names)
}

#[derive(Clone, Copy, Default)]
struct Routine {
    depth: u64,
    returns: bool,
    enables_interrupts: bool,
}

struct CallGraph<'a> {
    flash: &'a [u8],
    symbols: &'a [Symbol],
    pointed_to: Vec<u32>,
    return_bytes: u64,
    /// `None` while a routine is being walked.
    routines: BTreeMap<u32, Option<Routine>>,
    unbounded: Option<String>,
}

/// The interpreter and the pieces of native code, whose indirect jumps stay inside them.
fn is_machine(name: &str) -> bool {
    name.starts_with("om_run") || name.starts_with("om_native_")
}

impl<'a> CallGraph<'a> {
    fn routine(&mut self, entry: u32) -> Routine {
        match self.routines.get(&entry) {
            Some(Some(routine)) => return *routine,
            Some(None) => {
                self.give_up(entry, "is recursive");
                return Routine {
                    returns: true,
                    ..Routine::default()
                };
            }
            None => {}
        }
        self.routines.insert(entry, None);
        let routine = self.walk(entry);
        self.routines.insert(entry, Some(routine));
        routine
    }

    fn walk(&mut self, entry: u32) -> Routine {
        let mut routine = Routine::default();
        let (mut frame, mut deepest_call) = (0, 0);
        let mut seen = BTreeSet::new();
        let mut swept = BTreeSet::new();
        let mut pending = vec![entry];
        while let Some(address) = pending.pop() {
            let Some((instruction, length)) =
                avr::decode(self.flash, address).filter(|_| seen.insert(address))
            else {
                continue;
            };
            let next = address + length;
            let mut callees = Vec::new();
            let mut goes_on = true;
            match instruction {
                Instruction::Push => frame += 1,
                // `rcall .+0` is the shortest way to make a small frame.
                Instruction::Call(target) if target == next => frame += self.return_bytes,
                Instruction::Call(target) => callees.push(target),
                Instruction::IndirectCall => callees = self.indirect_callees(address),
                Instruction::Branch(target) => pending.push(target),
                Instruction::Skip => {
                    pending.extend(avr::decode(self.flash, next).map(|(_, skipped)| next + skipped))
                }
                Instruction::Jump(target) => {
                    pending.push(target);
                    // Both of these helpers jump back into the function that they came from.
                    goes_on = false;
                    if self.name_at(target) == SHARED_PROLOGUE {
                        frame += self.shared_prologue_frame(address);
                        goes_on = true;
                    } else if self.name_at(target).starts_with("__tablejump") {
                        pending.extend(self.body(address, &mut swept));
                    }
                }
                Instruction::IndirectJump => {
                    goes_on = false;
                    let name = self.name_at(address);
                    if name != SHARED_PROLOGUE && !name.starts_with("__tablejump") {
                        pending.extend(self.body(address, &mut swept));
                        if !is_machine(name) {
                            // It may also be a tail call through a pointer.
                            pending.extend(&self.pointed_to);
                            routine.returns = true;
                        }
                    }
                }
                Instruction::Return => {
                    routine.returns = true;
                    goes_on = false;
                    // The interpreter may dispatch by pushing an address and returning.
                    if is_machine(self.name_at(address)) {
                        pending.extend(self.body(address, &mut swept));
                    }
                }
                Instruction::EnableInterrupts => routine.enables_interrupts = true,
                Instruction::In {
                    register,
                    port: avr::SPL,
                } => frame += self.allocation(register, next),
                _ => {}
            }
            for callee in callees {
                let callee = self.routine(callee);
                deepest_call = deepest_call.max(self.return_bytes + callee.depth);
                routine.enables_interrupts |= callee.enables_interrupts;
                // What follows a call that never returns may be another function.
                goes_on &= callee.returns || !self.starts_function(next);
            }
            pending.extend(goes_on.then_some(next));
        }
        Routine {
            depth: frame + deepest_call,
            ..routine
        }
    }

    fn indirect_callees(&mut self, address: u32) -> Vec<u32> {
        if self.pointed_to.is_empty() {
            self.give_up(address, "calls an unknown address");
        }
        self.pointed_to.clone()
    }

    /// The bytes taken by the code at `address`, which has the stack pointer in `register`.
    fn allocation(&mut self, register: u8, address: u32) -> u64 {
        let (mut taken, mut variable) = (0u16, false);
        for (_, instruction) in self.instructions_from(address).take(FRAME_WINDOW) {
            match instruction {
                Instruction::SubtractWord { register: r, value }
                | Instruction::SubtractImmediate { register: r, value }
                    if r == register =>
                {
                    taken = taken.wrapping_add(value.into())
                }
                Instruction::SubtractImmediate { register: r, value } if r == register + 1 => {
                    taken = taken.wrapping_add(u16::from(value) << 8);
                }
                Instruction::SubtractRegister { register: r } if r == register => variable = true,
                Instruction::Out {
                    register: r,
                    port: avr::SPL,
                } if r == register => {
                    if variable && self.name_at(address) != SHARED_PROLOGUE {
                        self.give_up(address, "has a frame of variable size");
                    }
                    return u64::try_from(taken as i16).unwrap_or(0);
                }
                // From a later read on, that one counts.
                Instruction::In {
                    register: r,
                    port: avr::SPL,
                } if r == register => break,
                Instruction::Return | Instruction::Call(_) | Instruction::Jump(_) => break,
                _ => {}
            }
        }
        0
    }

    fn shared_prologue_frame(&self, jump: u32) -> u64 {
        let loads = self.instructions_from(jump.saturating_sub(8)).take(4);
        loads
            .map(|(_, instruction)| match instruction {
                Instruction::LoadImmediate {
                    register: 26,
                    value,
                } => u64::from(value),
                Instruction::LoadImmediate {
                    register: 27,
                    value,
                } => u64::from(value) << 8,
                _ => 0,
            })
            .sum()
    }

    /// Every instruction of the function around `address`, the first time that it is asked for.
    fn body(&self, address: u32, swept: &mut BTreeSet<u64>) -> Vec<u32> {
        let Some(function) = self
            .symbol_at(address)
            .filter(|function| swept.insert(function.address))
        else {
            return Vec::new();
        };
        let addresses = self
            .instructions_from(function.address as u32)
            .map(|(address, _)| address);
        addresses
            .take_while(|&address| u64::from(address) < function.address + function.size)
            .collect()
    }

    fn instructions_from(
        &self,
        mut address: u32,
    ) -> impl Iterator<Item = (u32, Instruction)> + use<'a> {
        let flash = self.flash;
        std::iter::from_fn(move || {
            let (instruction, length) = avr::decode(flash, address)?;
            address += length;
            Some((address - length, instruction))
        })
    }

    fn symbol_at(&self, address: u32) -> Option<&'a Symbol> {
        let before = &self.symbols[..self
            .symbols
            .partition_point(|symbol| symbol.address <= address.into())];
        before
            .iter()
            .rev()
            .find(|symbol| symbol.address + symbol.size > address.into())
    }

    fn name_at(&self, address: u32) -> &'a str {
        self.symbol_at(address).map_or("", |symbol| &symbol.name)
    }

    fn starts_function(&self, address: u32) -> bool {
        self.symbol_at(address)
            .is_none_or(|symbol| symbol.address == u64::from(address))
    }

    fn give_up(&mut self, address: u32, reason: &str) {
        let name = self.name_at(address);
        self.unbounded
            .get_or_insert_with(|| format!("`{name}` {reason}"));
    }
}

#[cfg(test)]
mod tests;
