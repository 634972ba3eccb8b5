//! Chooses the machine's instructions for one function, over variables.
//!
//! Every result is stored in its variable, and an operand is loaded only if the accumulator
//! does not hold it already; `frames` then drops the stores that nothing reads.

use super::placement::{Region, Shape};
use super::refusals::oversized;
use super::{ARITHMETIC_NAMES, CONDITION_NAMES, Context, Failure, Form, Ins, Label, Name, Operand};
use crate::ir::*;
use crate::primitives::Convention;
use crate::{Diagnostic, ExternalKind};
use rustc_hash::FxHashMap;

/// A switch with more stretches of equal cases than this uses a table.
const MAX_TESTED_CASES: usize = 4;

/// What an instruction needs of the frame above the live slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// The collector may run.
    Roots,
    /// A primitive takes its arguments there.
    Arguments {
        collects: bool,
    },
    /// A callee's frame starts there; `callee` is its node in the call graph.
    Frame {
        callee: usize,
        collects: bool,
    },
    /// A callee takes over this frame.
    Handover {
        callee: usize,
    },
}

pub struct Step {
    pub ins: Ins,
    pub needs: Needs,
    pub arguments: Vec<Operand>,
}

pub struct Stretch {
    pub label: Label,
    /// Ends in an instruction that does not fall through.
    pub steps: Vec<Step>,
    pub landing: Option<Label>,
    pub weight: f32,
}

pub struct Body {
    pub stretches: Vec<Stretch>,
    /// The variables that arrive in slots.
    pub params: Vec<usize>,
    pub shapes: Vec<Shape>,
    /// The first of the labels that are kept for the places that calls return to.
    pub spare_labels: usize,
}

struct Selector<'a> {
    context: &'a Context<'a>,
    function: &'a Function,
    is_callback: bool,
    shapes: Vec<Shape>,
    first_label: usize,
    label_count: &'a mut usize,
    stretches: Vec<Stretch>,
    /// Stretches that wait for their turn: a label, the handler in force, and where to go.
    detours: Vec<(Label, Option<Handler>, BlockId)>,
    landings: FxHashMap<Handler, Label>,
    /// The two variables that keep the caller's trap.
    saved_trap: [Operand; 2],
    /// What the accumulator is known to equal.
    held: Vec<Atom>,
    loc: Loc,
}

pub fn select(
    context: &Context<'_>,
    id: FuncId,
    shapes: &[Shape],
    weights: &[f32],
    label_count: &mut usize,
) -> Result<Body, Diagnostic> {
    let function = &context.program[id];
    let mut shapes = shapes.to_vec();
    shapes.resize(function.var_count, Shape::ANY);
    shapes.extend([Shape::IMMEDIATE; 2]);
    let first_label = *label_count;
    *label_count += function.blocks.len();
    let mut selector = Selector {
        context,
        function,
        is_callback: context.closures.callback == Some(id),
        shapes,
        first_label,
        label_count,
        stretches: Vec::new(),
        detours: Vec::new(),
        landings: FxHashMap::default(),
        saved_trap: [0, 1].map(|offset| Operand::Var(function.var_count + offset)),
        held: Vec::new(),
        loc: function.loc,
    };
    selector.start(Label::of(id), None, weights[0]);
    selector.result(function.params.last().copied());
    selector.emit_jump(selector.label(ENTRY));

    let mut waiting = function.predecessor_counts();
    let mut arriving: Vec<Option<Vec<Atom>>> = vec![None; function.blocks.len()];
    arriving[ENTRY.index()] = Some(selector.held.clone());
    for id in function.reverse_postorder() {
        let block = &function[id];
        selector.start(selector.label(id), block.handler, weights[id.index()]);
        selector.held = arriving[id.index()]
            .take()
            .filter(|_| waiting[id.index()] == 0)
            .unwrap_or_default();
        selector.block(block)?;
        for target in block.exit.targets() {
            waiting[target.index()] -= 1;
            arriving[target.index()]
                .get_or_insert_with(|| selector.held.clone())
                .retain(|atom| selector.held.contains(atom));
        }
        for (label, handler, target) in std::mem::take(&mut selector.detours) {
            selector.start(label, None, weights[id.index()]);
            selector.go(handler, target);
        }
    }
    let mut landings: Vec<_> = std::mem::take(&mut selector.landings).into_iter().collect();
    landings.sort_by_key(|&(_, label)| label);
    selector.landings.extend(landings.iter().copied());
    for (handler, label) in landings {
        selector.start(label, None, weights[handler.target.index()]);
        if handler.last_resort {
            selector.emit("REPORT_TRACE", Form::Statement, &[]);
        }
        selector.result(Some(handler.var));
        selector.go(Some(handler), handler.target);
    }
    let Selector {
        stretches, shapes, ..
    } = selector;
    let spare_labels = *label_count;
    *label_count += function.instrs().filter(|instr| instr.op.is_call()).count();
    let params = function
        .params
        .split_last()
        .map_or(&[][..], |(_, others)| others);
    Ok(Body {
        stretches,
        params: params.iter().map(|param| param.index()).collect(),
        shapes,
        spare_labels,
    })
}

fn operand(atom: Atom) -> Operand {
    match atom {
        Atom::Var(var) => Operand::Var(var.index()),
        Atom::Const(Value::Code(function)) => Operand::Entry(Label::of(function)),
        Atom::Const(value) => Operand::Value(value),
    }
}

fn condition_name(condition: Condition) -> &'static str {
    CONDITION_NAMES[condition as usize]
}

/// The name of the opposite test.
pub fn negated_name(name: &str) -> Option<&'static str> {
    use Condition::*;
    [
        Eq, Ne, Lt, Le, Gt, Ge, Below, BelowEq, Above, AboveEq, IsInt, IsBlock,
    ]
    .into_iter()
    .find(|&condition| condition_name(condition) == name)
    .map(|condition| condition_name(condition.negated()))
}

impl Selector<'_> {
    fn label(&self, block: BlockId) -> Label {
        Label::new(self.first_label + block.index())
    }

    fn fresh_label(&mut self) -> Label {
        *self.label_count += 1;
        Label::new(*self.label_count - 1)
    }

    fn landing(&mut self, handler: Handler) -> Label {
        let label = self
            .landings
            .get(&handler)
            .copied()
            .unwrap_or_else(|| self.fresh_label());
        self.landings.insert(handler, label);
        label
    }

    fn start(&mut self, label: Label, handler: Option<Handler>, weight: f32) {
        let landing = handler.map(|handler| self.landing(handler));
        self.stretches.push(Stretch {
            label,
            steps: Vec::new(),
            landing,
            weight,
        });
    }

    fn step(&mut self, ins: Ins, needs: Needs, arguments: &[Atom]) {
        let stretch = self
            .stretches
            .last_mut()
            .expect("a stretch has been started");
        stretch.steps.push(Step {
            ins,
            needs,
            arguments: arguments.iter().copied().map(operand).collect(),
        });
    }

    fn emit(&mut self, name: impl Into<Name>, form: Form, operands: &[Operand]) {
        self.step(
            Ins::new(name, form, operands, self.loc),
            Needs::Nothing,
            &[],
        );
    }

    fn emit_copy(&mut self, to: Operand, from: Operand) {
        self.step(Ins::copy(to, from, self.loc), Needs::Nothing, &[]);
    }

    fn emit_jump(&mut self, target: Label) {
        self.step(Ins::jump(target, self.loc), Needs::Nothing, &[]);
    }

    fn load(&mut self, atom: Atom) -> Operand {
        if !self.held.contains(&atom) {
            self.emit_copy(Operand::Acc, operand(atom));
            self.held = vec![atom];
        }
        Operand::Acc
    }

    /// The accumulator has a new value.
    fn result(&mut self, dst: Option<Var>) {
        self.held.clear();
        if let Some(var) = dst {
            self.emit_copy(Operand::Var(var.index()), Operand::Acc);
            self.held.push(Atom::Var(var));
        }
    }

    fn shape(&self, atom: Atom) -> Shape {
        match atom {
            Atom::Var(var) => self.shapes[var.index()],
            Atom::Const(Value::Object(object)) => Shape {
                flash: self.context.placement.region(object) == Region::Flash,
                heap: false,
                plain: self.context.program.store[object].data.tag() == 0,
            },
            Atom::Const(_) => Shape::IMMEDIATE,
        }
    }

    /// Only a block that may be in flash pays for the test.
    fn reading(&self, name: &'static str, block: Atom) -> Name {
        if self.shape(block).flash {
            format!("{name}_ANYWHERE").into()
        } else {
            name.into()
        }
    }

    fn offset(&self, field: u32) -> u32 {
        field
            .saturating_add(1)
            .saturating_mul(self.context.program.word_size.bytes())
    }

    fn static_field(&self, block: Atom, field: u32) -> Option<Operand> {
        let Atom::Const(Value::Object(object)) = block else {
            return None;
        };
        (self.context.placement.region(object) != Region::Flash)
            .then(|| Operand::Static(object, self.offset(field)))
    }

    fn block(&mut self, block: &Block) -> Result<(), Diagnostic> {
        for (index, instr) in block.instrs.iter().enumerate() {
            self.loc = instr.loc;
            match self.context.closures.callee_node(instr.op) {
                Some(callee) => self.call(instr, callee, block.is_tail_call(index)),
                None => self.instr(instr)?,
            }
        }
        self.loc = block.exit_loc;
        self.exit(block);
        Ok(())
    }

    fn instr(&mut self, instr: &Instr) -> Result<(), Diagnostic> {
        let args = &instr.args[..];
        let checked = if instr.op.is_checked() {
            "_CHECKED"
        } else {
            ""
        };
        let form = |plain| {
            if instr.op.is_checked() {
                Form::Guard(Failure::OutOfBounds)
            } else {
                plain
            }
        };
        match instr.op {
            Op::Move => {
                self.copy(instr.dst, args[0]);
                return Ok(());
            }
            Op::Arith(arith) => self.arith(arith, args[0], args[1]),
            Op::Test(condition) => {
                let (name, operands) = self.test(condition, args[0], args[1]);
                self.emit(name, Form::Truth, &operands);
            }
            Op::Block { tag } => self.allocate(tag, args)?,
            Op::Dummy { size } => {
                self.allocate(0, &vec![Atom::UNIT; size.min(1 << 16) as usize])?
            }
            Op::Field { index, .. } => match self.static_field(args[0], index) {
                Some(address) => self.emit("GET_STATIC", Form::Value, &[address]),
                None => {
                    let operands = [
                        self.load(args[0]),
                        Operand::Number(self.offset(index).into()),
                    ];
                    self.emit(self.reading("GET_FIELD", args[0]), Form::Value, &operands);
                }
            },
            Op::SetField { index } => {
                let value = self.load(args[1]);
                match self.static_field(args[0], index) {
                    Some(address) => self.emit("SET_STATIC", Form::Statement, &[address, value]),
                    None => self.emit(
                        "SET_FIELD",
                        Form::Statement,
                        &[
                            operand(args[0]),
                            Operand::Number(self.offset(index).into()),
                            value,
                        ],
                    ),
                }
                return Ok(());
            }
            Op::Length | Op::StringLength => {
                let name = match instr.op {
                    Op::StringLength => self.reading("STRING_LENGTH", args[0]),
                    _ if self.shape(args[0]).plain => self.reading("ARRAY_LENGTH", args[0]),
                    _ => "BLOCK_LENGTH".into(),
                };
                self.load(args[0]);
                self.emit(name, Form::Value, &[Operand::Acc]);
            }
            Op::GetItem { .. } | Op::GetByte { .. } => {
                let name = self.reading(
                    if matches!(instr.op, Op::GetItem { .. }) {
                        "GET_ITEM"
                    } else {
                        "GET_BYTE"
                    },
                    args[0],
                );
                let operands = [operand(args[0]), self.load(args[1])];
                self.emit(format!("{name}{checked}"), form(Form::Value), &operands);
            }
            Op::SetItem { .. } | Op::SetByte { .. } => {
                let name = if matches!(instr.op, Op::SetItem { .. }) {
                    "SET_ITEM"
                } else {
                    "SET_BYTE"
                };
                let name = if instr.op.is_checked() {
                    self.reading(name, args[0])
                } else {
                    name.into()
                };
                let operands = [operand(args[0]), operand(args[1]), self.load(args[2])];
                self.emit(format!("{name}{checked}"), form(Form::Statement), &operands);
                return Ok(());
            }
            Op::Method | Op::Patch => {
                let operands = [self.load(args[0]), operand(args[1])];
                self.emit(
                    if instr.op == Op::Method {
                        "FIND_METHOD"
                    } else {
                        "PATCH"
                    },
                    Form::Value,
                    &operands,
                );
            }
            Op::InterruptPending => self.emit("OM_INTERRUPT_PENDING", Form::Truth, &[]),
            Op::Primitive(id) => self.primitive(self.context.program.callee(id), args),
            Op::Closure(_)
            | Op::Env { .. }
            | Op::SetEnv { .. }
            | Op::Apply
            | Op::Call(_)
            | Op::CallClosure { .. } => {
                unreachable!("closures are lowered, and calls handled apart")
            }
        }
        self.result(instr.dst);
        Ok(())
    }

    fn copy(&mut self, dst: Option<Var>, source: Atom) {
        let Some(var) = dst else { return };
        let is_held = self.held.contains(&source);
        self.emit_copy(
            Operand::Var(var.index()),
            if is_held {
                Operand::Acc
            } else {
                operand(source)
            },
        );
        self.held.retain(|&atom| atom != Atom::Var(var));
        self.held.extend(is_held.then_some(Atom::Var(var)));
    }

    fn prefers_second(&self, a: Atom, b: Atom) -> bool {
        b.var().is_some()
            && !self.held.contains(&a)
            && (self.held.contains(&b) || a.var().is_none())
    }

    fn arith(&mut self, arith: Arith, a: Atom, b: Atom) {
        let name = ARITHMETIC_NAMES[arith as usize];
        let operands = match (arith, b.as_int()) {
            (Arith::Add, Some(offset)) => {
                let operands = [self.load(a), Operand::Number(offset << 1)];
                return self.emit("OFFSET", Form::Value, &operands);
            }
            _ if arith.commutes() && self.prefers_second(a, b) => [self.load(b), operand(a)],
            _ => [self.load(a), operand(b)],
        };
        if arith.divides() && b.as_int().is_none_or(|divisor| divisor == 0) {
            return self.emit(
                format!("{name}_CHECKED"),
                Form::Guard(Failure::DivisionByZero),
                &operands,
            );
        }
        self.emit(name, Form::Value, &operands);
    }

    fn test(&mut self, condition: Condition, a: Atom, b: Atom) -> (&'static str, Vec<Operand>) {
        let Some(swapped) = condition.swapped() else {
            return (condition_name(condition), vec![self.load(a)]);
        };
        let (condition, a, b) = if self.prefers_second(a, b) {
            (swapped, b, a)
        } else {
            (condition, a, b)
        };
        // Against a constant, half of the orderings are enough.
        let next = b
            .as_int()
            .filter(|&bound| bound != -1 && bound < self.context.program.word_size.max_int())
            .map(|bound| Atom::int(bound + 1));
        let (condition, b) = match (condition, next) {
            (Condition::Le, Some(next)) => (Condition::Lt, next),
            (Condition::Gt, Some(next)) => (Condition::Ge, next),
            (Condition::BelowEq, Some(next)) => (Condition::Below, next),
            (Condition::Above, Some(next)) => (Condition::AboveEq, next),
            _ => (condition, b),
        };
        (condition_name(condition), vec![self.load(a), operand(b)])
    }

    fn allocate(&mut self, tag: u8, fields: &[Atom]) -> Result<(), Diagnostic> {
        let program = self.context.program;
        let size = program.word_size;
        let header = size
            .header(tag, fields.len())
            .ok_or_else(|| oversized(size, tag, fields.len()).at(program.positions(self.loc)))?;
        let bytes = Operand::Number(self.offset(fields.len() as u32).into());
        let (name, kind) = if fields.len() < 128 {
            ("NEW", tag.into())
        } else {
            ("NEW_LONG", header)
        };
        self.step(
            Ins::new(
                name,
                Form::Guard(Failure::OutOfMemory),
                &[Operand::Number(kind), bytes, Operand::Depth(0)],
                self.loc,
            ),
            Needs::Roots,
            &[],
        );
        for (index, &field) in (0..).zip(fields) {
            self.emit(
                "SET_FIELD",
                Form::Statement,
                &[
                    Operand::Acc,
                    Operand::Number(self.offset(index).into()),
                    operand(field),
                ],
            );
        }
        Ok(())
    }

    fn primitive(&mut self, callee: &Callee, args: &[Atom]) {
        let symbol = callee.standard().map_or_else(
            || Name::from(callee.name.clone()),
            |primitive| primitive.symbol.into(),
        );
        if callee.convention() == Convention::Leaf {
            let mut operands: Vec<Operand> = args.iter().copied().map(operand).collect();
            let folds = matches!(
                callee.kind,
                CalleeKind::External(ExternalKind::InlineInput | ExternalKind::InlineOutput)
            ) && args[0].var().is_none();
            let variables = || {
                args.iter()
                    .enumerate()
                    .filter(|(_, arg)| arg.var().is_some())
            };
            let chosen = variables()
                .find(|(_, arg)| self.held.contains(arg))
                .or(variables().next_back())
                .map(|(index, _)| index);
            if let Some(index) = chosen {
                operands[index] = self.load(args[index]);
            }
            return self.step(
                Ins {
                    folds,
                    ..Ins::new(symbol, Form::Value, &operands, self.loc)
                },
                Needs::Nothing,
                &[],
            );
        }
        let name = format!(
            "PRIMITIVE({}{symbol}, {})",
            if callee.is_stub() { "om_stub_" } else { "" },
            args.len()
        );
        let needs = Needs::Arguments {
            collects: callee.convention() == Convention::Allocating,
        };
        self.step(
            Ins::new(
                name,
                Form::Guard(Failure::Pending),
                &[Operand::Depth(0)],
                self.loc,
            ),
            needs,
            args,
        );
        self.pass_from_accumulator(args);
    }

    /// An argument that the accumulator holds needs no slot of its own on the way.
    fn pass_from_accumulator(&mut self, args: &[Atom]) {
        let step = self
            .stretches
            .last_mut()
            .and_then(|stretch| stretch.steps.last_mut())
            .expect("the call has been emitted");
        for (operand, _) in step
            .arguments
            .iter_mut()
            .zip(args)
            .filter(|(_, arg)| self.held.contains(arg))
        {
            *operand = Operand::Acc;
        }
    }

    fn call(&mut self, instr: &Instr, callee: usize, is_tail: bool) {
        let (last, others) = instr
            .args
            .split_last()
            .map_or((Atom::UNDEFINED, &[][..]), |(last, others)| (*last, others));
        if last != Atom::UNDEFINED {
            self.load(last);
        }
        let target = if let Op::Call(function) = instr.op {
            Some(Operand::Target(Label::of(function)))
        } else {
            None
        };
        let (ins, needs) = match (is_tail, target) {
            (true, Some(target)) => (
                Ins::new("JUMP", Form::Jump, &[target], self.loc),
                Needs::Handover { callee },
            ),
            (true, None) => (
                Ins::new(
                    self.reading("JUMP_CLOSURE", last),
                    Form::Leave,
                    &[],
                    self.loc,
                ),
                Needs::Handover { callee },
            ),
            (false, _) => {
                let operands: Vec<Operand> =
                    target.into_iter().chain([Operand::Depth(0)]).collect();
                let name = if target.is_some() {
                    "CALL".into()
                } else {
                    self.reading("CALL_CLOSURE", last)
                };
                (
                    Ins::new(name, Form::Call, &operands, self.loc),
                    Needs::Frame {
                        callee,
                        collects: self.context.collects[callee],
                    },
                )
            }
        };
        self.step(ins, needs, others);
        if !is_tail {
            self.result(instr.dst);
        }
    }

    /// Changes from one handler to that of `target`, and jumps there.
    fn go(&mut self, from: Option<Handler>, target: BlockId) {
        self.change_handler(from, self.function[target].handler);
        self.emit_jump(self.label(target));
    }

    fn change_handler(&mut self, from: Option<Handler>, to: Option<Handler>) {
        let [frame, code] = self.saved_trap;
        match (
            from,
            to.map(|handler| Operand::Entry(self.landing(handler))),
        ) {
            _ if from == to => {}
            (None, Some(landing)) => {
                self.emit("PUSH_TRAP", Form::Statement, &[frame, code, landing])
            }
            (_, Some(landing)) => self.emit("SET_TRAP", Form::Statement, &[landing]),
            (_, None) => self.emit("POP_TRAP", Form::Statement, &[frame, code]),
        }
    }

    /// Where a branch from under `handler` jumps to get to `target`.
    fn edge(&mut self, handler: Option<Handler>, target: BlockId) -> Operand {
        if self.function[target].handler == handler {
            return Operand::Target(self.label(target));
        }
        let known = self
            .detours
            .iter()
            .find(|&&(.., known)| known == target)
            .map(|&(label, ..)| label);
        Operand::Target(known.unwrap_or_else(|| {
            let label = self.fresh_label();
            self.detours.push((label, handler, target));
            label
        }))
    }

    fn exit(&mut self, block: &Block) {
        match block.exit {
            Exit::Goto(target) => self.go(block.handler, target),
            Exit::If {
                condition,
                args: [a, b],
                yes,
                no,
            } => {
                let (name, mut operands) = self.test(condition, a, b);
                operands.push(self.edge(block.handler, yes));
                self.emit(name, Form::Branch, &operands);
                let no = self.edge(block.handler, no);
                self.emit("JUMP", Form::Jump, &[no]);
            }
            Exit::Switch {
                value,
                ref ints,
                ref tags,
            } => self.switch(block.handler, value, ints, tags),
            Exit::Return(value) => {
                self.load(value);
                self.change_handler(block.handler, None);
                self.emit(
                    if self.is_callback {
                        "RETURN_TO_C"
                    } else {
                        "RETURN"
                    },
                    Form::Leave,
                    &[],
                );
            }
            Exit::Raise { exception, again } => {
                self.load(exception);
                match (self.is_callback, again) {
                    (true, _) => self.emit("RAISE_TO_C", Form::Leave, &[]),
                    (_, true) => self.emit("RERAISE", Form::Raise, &[]),
                    (_, false) => self.emit("RAISE", Form::Raise, &[]),
                }
            }
            Exit::Halt => self.emit("HALT", Form::Leave, &[]),
            Exit::Unreachable => self.emit("UNREACHABLE", Form::Leave, &[]),
            Exit::Tail => {}
        }
    }

    fn switch(
        &mut self,
        handler: Option<Handler>,
        value: Atom,
        ints: &[Option<BlockId>],
        tags: &[Option<BlockId>],
    ) {
        let [ints, tags] = [ints, tags].map(|cases| {
            let mut stretches: Vec<(i64, Operand)> = (0..)
                .zip(cases)
                .filter_map(|(number, case)| Some((number, self.edge(handler, (*case)?))))
                .collect();
            stretches.dedup_by_key(|(_, target)| *target);
            (
                stretches,
                cases.iter().rposition(Option::is_some).unwrap_or(0) as i64,
            )
        });
        self.load(value);
        let mut int_cases = None;
        if !tags.0.is_empty() {
            match ints.0[..] {
                [] => {}
                [(_, target)] => self.emit("IS_INT", Form::Branch, &[Operand::Acc, target]),
                _ => {
                    let label = *int_cases.insert(self.fresh_label());
                    self.emit(
                        "IS_INT",
                        Form::Branch,
                        &[Operand::Acc, Operand::Target(label)],
                    );
                }
            }
            if tags.0.len() > 1 {
                self.emit(self.reading("GET_TAG", value), Form::Value, &[Operand::Acc]);
                self.held.clear();
            }
            self.cases(&tags.0, tags.1, |tag| tag);
            let Some(label) = int_cases else { return };
            self.start(
                label,
                handler,
                self.stretches[self.stretches.len() - 1].weight,
            );
        }
        self.cases(&ints.0, ints.1, |number| number << 1 | 1);
    }

    /// Chooses by the accumulator, which holds `word` of a number from the first stretch's to `last`.
    fn cases(&mut self, stretches: &[(i64, Operand)], last: i64, word: fn(i64) -> i64) {
        let Some(&(_, final_target)) = stretches.last() else {
            return self.emit("UNREACHABLE", Form::Leave, &[]);
        };
        if stretches.len() > MAX_TESTED_CASES && last < 6 * stretches.len() as i64 {
            let target = |number| {
                stretches[stretches
                    .partition_point(|&(first, _)| first <= number)
                    .saturating_sub(1)]
                .1
            };
            let operands: Vec<Operand> = std::iter::once(Operand::Acc)
                .chain((0..=last).map(target))
                .collect();
            return self.emit(
                if word(0) == 0 { "BY_TAG" } else { "BY_INT" },
                Form::Table,
                &operands,
            );
        }
        for pair in stretches.windows(2) {
            self.emit(
                "LT",
                Form::Branch,
                &[Operand::Acc, Operand::Number(word(pair[1].0)), pair[0].1],
            );
        }
        self.emit("JUMP", Form::Jump, &[final_target]);
    }
}
