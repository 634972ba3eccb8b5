//! Expressions that bind, branch, loop and raise, at any type.

use super::{Generator, Type};

impl Generator {
    pub fn control(&mut self, goal: &Type, depth: u32) -> String {
        match self.roll(20) {
            0..=2 => {
                let kind = Type::random(&mut self.random, 2);
                self.binding(kind, goal, depth)
            }
            3 | 4 => self.accumulator(goal, depth),
            5 => {
                let kind = Type::random(&mut self.random, 1)
                    .to(Type::random(&mut self.random, 0).to(goal.clone()));
                self.binding(kind, goal, depth)
            }
            6 | 7 => format!(
                "(if {} then {} else {})",
                self.test(depth),
                self.expression(goal, depth),
                self.expression(goal, depth)
            ),
            8..=10 => format!(
                "({}; {})",
                self.expression(&Type::Unit, depth + 1),
                self.expression(goal, depth)
            ),
            11..=13 => self.matching(goal, depth),
            14 | 15 => self.handler(goal, depth),
            16 => format!("({}; {})", self.raise(depth), self.expression(goal, depth)),
            17 => self.recursion(goal, depth),
            _ => self.polymorphic(goal, depth),
        }
    }

    fn binding(&mut self, kind: Type, goal: &Type, depth: u32) -> String {
        let value = self.expression(&kind, depth);
        let parts = match &kind {
            Type::Tuple(parts) if self.random.bool() => parts.clone(),
            whole => vec![whole.clone()],
        };
        let (names, body) = self.under(&parts, goal, depth + 1);
        format!("(let ({}) : {kind} = {value} in {body})", names.join(", "))
    }

    /// A local reference that a loop or a handler's body changes before it is read.
    fn accumulator(&mut self, goal: &Type, depth: u32) -> String {
        let kind = Type::storable(&mut self.random, 1);
        let (name, initial) = (self.name(), self.expression(&kind, 0));
        self.scope
            .push((name.clone(), Type::Ref(Box::new(kind.clone()))));
        let changes = if self.random.bool() {
            self.repetition(depth)
        } else {
            self.handler(&Type::Unit, depth)
        };
        let (names, body) = self.under(&[kind], goal, depth);
        self.scope.pop();
        format!(
            "(let {name} = ref {initial} in {changes}; let {} = !{name} in {body})",
            names[0]
        )
    }

    pub fn repetition(&mut self, depth: u32) -> String {
        let count = format!("({} land 3)", self.int(0));
        let (names, body) = self.under(&[Type::Int], &Type::Unit, depth + 1);
        let index = &names[0];
        match self.roll(4) {
            0 => format!("(for {index} = 0 to {count} do tick (); {body} done)"),
            1 => format!("(for {index} = {count} downto 1 do tick (); {body} done)"),
            2 => format!("(List.iter (fun {index} -> tick (); {body}) [ {count}; 7 ])"),
            _ => format!(
                "(let i = ref {count} in while !i >= 0 do tick (); let {index} = !i in decr i; {body} done)"
            ),
        }
    }

    fn matching(&mut self, goal: &Type, depth: u32) -> String {
        let element = Type::random(&mut self.random, 1);
        let known = self.variable(|kind| {
            matches!(
                kind,
                Type::Variant | Type::Tag | Type::Option(_) | Type::List(_)
            )
        });
        let (value, kind) = known.filter(|_| self.random.bool()).unwrap_or_else(|| {
            let pair = Type::Tuple(vec![Type::Variant, Type::Bool]);
            let kinds = [
                Type::Int,
                Type::Variant,
                Type::Tag,
                Type::Text,
                pair,
                Type::Option(Box::new(element.clone())),
                Type::List(Box::new(element)),
            ];
            let kind = self.random.choice(kinds).unwrap();
            (self.expression(&kind, depth), kind)
        });
        // In a pattern, `$0` and `$1` stand for the variables that it binds.
        let int = || vec![Type::Int];
        let mut arms = match &kind {
            Type::Int => vec![
                ("0", vec![]),
                ("1 | 3", vec![]),
                ("2", vec![]),
                ("4", vec![]),
                ("-1 | 100", vec![]),
            ],
            Type::Text => vec![("\"\"", vec![]), ("\"a\" | \"1\"", vec![])],
            Type::Variant => vec![
                ("A", vec![]),
                ("B | C", vec![]),
                ("P $0 | R { n = $0 }", int()),
                ("Q ($0, $1)", vec![Type::Int, Type::Variant]),
            ],
            Type::Tag => vec![("`X", vec![]), ("`Holding $0", int())],
            Type::Option(inner) => vec![("Some $0", vec![(**inner).clone()])],
            Type::List(inner) => vec![
                ("[ $0 ]", vec![(**inner).clone()]),
                ("$0 :: $1", vec![(**inner).clone(), kind.clone()]),
            ],
            _ => vec![
                ("A, true", vec![]),
                ("(P $0 | Q ($0, _)), false", int()),
                ("$0, true", vec![Type::Variant]),
            ],
        };
        arms.retain(|_| self.roll(5) > 0);
        let mut text = format!("(match {value} with");
        for (pattern, bound) in arms {
            let guard = if self.roll(6) == 0 {
                format!(" when {}", self.test(1))
            } else {
                String::new()
            };
            let (names, body) = self.under(&bound, goal, depth.saturating_sub(1));
            let pattern = names
                .iter()
                .enumerate()
                .fold(pattern.to_owned(), |pattern, (index, name)| {
                    pattern.replace(&format!("${index}"), name)
                });
            text += &format!(" | {pattern}{guard} -> {body}");
        }
        format!("{text} | _ -> {})", self.expression(goal, depth))
    }

    fn raise(&mut self, depth: u32) -> String {
        let exception = if self.random.bool() {
            "Stop".to_owned()
        } else {
            format!("(Number {})", self.int(depth))
        };
        format!("(if {} land 3 = 1 then raise {exception})", self.int(depth))
    }

    fn handler(&mut self, goal: &Type, depth: u32) -> String {
        let body = format!(
            "({}; {}; {})",
            self.expression(&Type::Unit, depth),
            self.raise(0),
            self.expression(goal, depth)
        );
        let (names, carried) = self.under(&[Type::Int], goal, depth.saturating_sub(1));
        let (pattern, other) = (
            self.one_of(&[
                "Stop",
                "(Stop | Division_by_zero)",
                "Invalid_argument _",
                "_",
            ]),
            self.expression(goal, 0),
        );
        if self.roll(3) > 0 {
            return format!(
                "(try {body} with Number {} -> {carried} | {pattern} -> {other})",
                names[0]
            );
        }
        let (results, after) = self.under(std::slice::from_ref(goal), goal, depth);
        format!(
            "(match {body} with {} -> {after} | exception Number {} -> {carried} | exception {pattern} -> {other})",
            results[0], names[0]
        )
    }

    /// A local recursive function: a loop, one that returns through its callers, or a pair.
    fn recursion(&mut self, goal: &Type, depth: u32) -> String {
        let (function, count, start) = (self.name(), self.int(0), self.expression(goal, 0));
        let (names, step) = self.under(&[Type::Int, goal.clone()], goal, depth);
        let (n, state) = (&names[0], &names[1]);
        let body = match self.roll(3) {
            0 => format!("{function} ({n} - 1) {step}"),
            1 => format!("let {state} = {function} ({n} - 1) {state} in {step}"),
            _ => {
                format!("{function}' {step} {n} and {function}' state n = {function} (n - 1) state")
            }
        };
        format!(
            "(let rec {function} {n} ({state} : {goal}) = tick (); if {n} = 0 then {state} else {body} in {function} ({count} land 3) {start})"
        )
    }

    fn polymorphic(&mut self, goal: &Type, depth: u32) -> String {
        let other = Type::random(&mut self.random, 1);
        match self.roll(4) {
            0 => format!(
                "(pick {} {} {})",
                self.test(depth),
                self.expression(goal, depth),
                self.expression(goal, depth)
            ),
            1 => {
                let function =
                    self.expression(&goal.clone().to(other.clone().to(goal.clone())), depth);
                let list = self.expression(&Type::List(Box::new(other)), depth);
                format!(
                    "(let f = {function} in List.fold_left (fun a x -> tick (); f a x) {} {list})",
                    self.expression(goal, 0)
                )
            }
            _ => {
                let function = self.expression(&other.clone().to(goal.clone()), depth + 1);
                format!(
                    "({} {function} {})",
                    self.one_of(&["id", "apply", ""]),
                    self.expression(&other, depth)
                )
            }
        }
    }
}
