//! Fits the 31-bit hashes of polymorphic variants and methods into 15-bit integers.
//!
//! A method's label is its hash cut to the word, which is also what `CamlinternalOO` computes
//! there. A `match` on variants is a search by order, so the wide ones are renumbered, in
//! order, to the two ends of the integers, and the tests on them follow.

use super::Lifter;
use crate::bytecode::{Item, variant_hash};
use crate::ir::*;
use crate::{Diagnostic, DiagnosticKind, Options, WordSize};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Up to here, a number hashes some two-letter name too often for a name of the debug
/// information to prove it a variant. `ocamlc` tests ranges only up to here, too.
const CHANCE_LIMIT: i64 = 1 << 16;
const SIZE: WordSize = WordSize::W16;

pub(super) fn narrow(lifter: &mut Lifter<'_>, options: &Options) -> Result<(), Diagnostic> {
    if lifter.program.word_size != SIZE {
        return Ok(());
    }
    check_methods(lifter)?;
    let named: FxHashMap<i64, &str> = options
        .variant_names
        .iter()
        .map(|name| (variant_hash(name.as_bytes()), name.as_str()))
        .collect();
    let is_tag = |number: i64| {
        !SIZE.holds(number)
            && (named.contains_key(&number)
                || number.abs() > CHANCE_LIMIT && lifter.file.debug.name_hashes.contains(&number))
    };
    let program = &mut lifter.program;
    let values = program.wide_literals.iter().map(|literal| literal.number);
    let tags: BTreeSet<i64> = values.filter(|&number| is_tag(number)).collect();
    let numbering = Numbering {
        tags: tags.into_iter().collect(),
        is_tag: &is_tag,
    };
    let (low, high) = (
        numbering.map(-SIZE.max_int() - 2),
        numbering.map(SIZE.max_int() + 1),
    );
    let in_code = program.constants();
    let in_data = (0..program.store.len())
        .flat_map(|id| program.store[ObjectId::new(id)].data.values())
        .copied();
    let crowded = in_code.chain(in_data).filter_map(|value| match value {
        Value::Int(number) if !numbering.tags.is_empty() && (number <= low || number >= high) => {
            named.get(&number)
        }
        _ => None,
    });
    if let Some(name) = crowded.min() {
        let message = format!("the variant `{name} collides with another in 15-bit integers");
        return Err(Diagnostic::new(DiagnosticKind::WordSize, message)
            .help("rename it, or set `word-size = 32` under `[vm]`"));
    }
    for id in program.live_functions() {
        program.edit(id, |program, function| {
            numbering.renumber(program, function)
        });
    }
    for id in (0..program.store.len()).map(ObjectId::new) {
        for value in program.store[id].data.values_mut() {
            numbering.renumber_tag(&program.wide_literals, value);
        }
    }
    Ok(())
}

/// Classes list the names of their methods in constant arrays of strings.
fn check_methods(lifter: &Lifter<'_>) -> Result<(), Diagnostic> {
    let data = &lifter.file.data;
    let called: FxHashMap<i64, (i64, Loc)> = lifter
        .method_labels
        .iter()
        .map(|&(label, loc)| (SIZE.wrap(label), (label, loc)))
        .collect();
    let is_names = |fields: &&[Item]| fields.iter().all(|&field| data.bytes(field).is_some());
    let classes = lifter
        .file
        .globals
        .iter()
        .map(|&global| data.fields(global))
        .filter(is_names);
    let names: Vec<_> = classes
        .flatten()
        .filter_map(|&name| data.text(name))
        .map(|name| (variant_hash(name.as_bytes()), name))
        .collect();
    for (hash, name) in &names {
        if let Some(&(label, loc)) = called
            .get(&SIZE.wrap(*hash))
            .filter(|(label, _)| label != hash)
        {
            let other = names
                .iter()
                .find(|(hash, _)| *hash == label)
                .map_or("this one".into(), |(_, name)| format!("`{name}`"));
            let message = format!("the methods `{name}` and {other} collide in 15-bit integers");
            let error = Diagnostic::new(DiagnosticKind::WordSize, message)
                .at(lifter.program.positions(loc));
            return Err(error.help("rename one, or set `word-size = 32` under `[vm]`"));
        }
    }
    Ok(())
}

struct Numbering<'a> {
    /// The wide tags that the program can hold, ascending.
    tags: Vec<i64>,
    is_tag: &'a dyn Fn(i64) -> bool,
}

impl Numbering<'_> {
    /// Keeps order. Tags are two apart, and the numbers between two tags share the gap.
    fn map(&self, number: i64) -> i64 {
        if SIZE.holds(number) {
            return number;
        }
        let below = self.tags.partition_point(|&tag| tag < number) as i64;
        let place = 2 * below + i64::from(self.tags.binary_search(&number).is_ok());
        if number < 0 {
            -SIZE.max_int() - 1 + place
        } else {
            SIZE.max_int() - 2 * self.tags.len() as i64 + place
        }
    }

    /// A search tests against a tag or its neighbour.
    fn is_bound(&self, number: i64) -> bool {
        !SIZE.holds(number) && (number - 1..=number + 1).any(self.is_tag)
    }

    fn renumber_tag(&self, literals: &[WideLiteral], value: &mut Value) {
        if let Value::Wide(id) = *value
            && (self.is_tag)(literals[id.index()].number)
        {
            *value = Value::Int(self.map(literals[id.index()].number));
        }
    }

    fn renumber(&self, program: &Program, function: &mut Function) {
        let number = |atom: Atom| match atom {
            Atom::Const(Value::Wide(id)) => Some(program.wide_literals[id.index()].number),
            _ => atom.as_int(),
        };
        // A dense or range test subtracts its first case, then works on the difference.
        let counts = function.counts();
        let mut bases = FxHashMap::default();
        for instr in function
            .instrs()
            .filter(|instr| instr.op == Op::Arith(Arith::Add))
        {
            if let (Some(var), Some(offset)) = (
                instr.dst.filter(|&var| counts.is_stable(Atom::Var(var))),
                number(instr.args[1]),
            ) {
                bases.insert(var, -offset);
            }
        }
        let mut shifted: FxHashSet<Var> = bases
            .iter()
            .filter(|&(_, &base)| self.is_bound(base))
            .map(|(&var, _)| var)
            .collect();
        for block in &function.blocks {
            let Some((var, base)) = block
                .exit
                .atoms()
                .iter()
                .find_map(|atom| bases.get_key_value(&atom.var()?))
            else {
                continue;
            };
            let reach = match &block.exit {
                Exit::Switch { ints, .. } => Some(ints.len() as i64 - 1),
                Exit::If {
                    args,
                    condition: Condition::Below | Condition::AboveEq,
                    ..
                } => args.iter().find_map(|&atom| number(atom)),
                _ => None,
            };
            if reach.is_some_and(|reach| self.is_bound(base + reach)) {
                shifted.insert(*var);
            }
        }
        let base_of = |atom: Atom| {
            atom.var()
                .filter(|var| shifted.contains(var))
                .map(|var| bases[&var])
        };
        let distance = |base: i64, offset: i64| SIZE.wrap(self.map(base + offset) - self.map(base));
        for block in &mut function.blocks {
            for instr in &mut block.instrs {
                if let Some(base) = instr.dst.and_then(|var| base_of(Atom::Var(var))) {
                    instr.args[1] = Atom::int(SIZE.wrap(-self.map(base)));
                }
            }
            match &mut block.exit {
                Exit::If { args, .. } => {
                    let base = args.iter().find_map(|&atom| base_of(atom));
                    for atom in args {
                        match (number(*atom), base) {
                            (Some(offset), Some(base)) => *atom = Atom::int(distance(base, offset)),
                            (Some(bound), None) if self.is_bound(bound) => {
                                *atom = Atom::int(self.map(bound))
                            }
                            _ => {}
                        }
                    }
                }
                Exit::Switch { value, ints, .. } => {
                    if let Some(base) = base_of(*value) {
                        let mut cases = Vec::new();
                        for (offset, &case) in (0..).zip(ints.iter()) {
                            let index = distance(base, offset).max(0) as usize;
                            cases.resize(cases.len().max(index + 1), None);
                            cases[index] = case;
                        }
                        *ints = cases;
                    }
                }
                _ => {}
            }
            for atom in block.atoms_mut() {
                if let Atom::Const(value) = atom {
                    self.renumber_tag(&program.wide_literals, value);
                }
            }
        }
    }
}
