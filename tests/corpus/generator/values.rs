//! Expressions that build values, take them apart, change them and print them.

use super::{Generator, Type};

const COMPARISONS: &[&str] = &["=", "<>", "<", "<=", ">", ">="];

impl Generator {
    pub fn construct(&mut self, goal: &Type, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match goal {
            Type::Unit => self.statement(below),
            Type::Int if depth == 0 && self.roll(3) > 0 => self.roll(5).to_string(),
            Type::Int if depth == 0 => format!("({})", self.random.i32(-127..=127)),
            Type::Int => self.arithmetic(below),
            Type::Bool if depth == 0 => self.random.bool().to_string(),
            Type::Bool => self.condition(below),
            Type::Float if self.roll(4) == 0 => self.one_of(&["(-0.)", "0.", "(-3.)"]).to_owned(),
            Type::Float => format!("(float {})", self.int(below)),
            Type::Text if self.random.bool() => {
                self.one_of(&["\"\"", "\"a\"", "\"abc\""]).to_owned()
            }
            Type::Text => format!("(string_of_int {})", self.int(below)),
            Type::Variant => match self.roll(if depth == 0 { 4 } else { 6 }) {
                0 | 1 => self.one_of(&["A", "B", "C"]).to_owned(),
                2 => format!("(P {})", self.int(below)),
                3 => format!("(R {{ n = {} }})", self.int(below)),
                _ => format!(
                    "(Q ({}, {}))",
                    self.int(below),
                    self.expression(goal, below)
                ),
            },
            Type::Tag if self.roll(3) == 0 => format!("(`Holding {} : tag)", self.int(below)),
            Type::Tag => format!("({} : tag)", self.one_of(&["`X", "`Longer"])),
            Type::Record if depth > 0 && self.roll(3) == 0 => format!(
                "{{ {} with a = {} }}",
                self.expression(goal, below),
                self.int(below)
            ),
            Type::Record => {
                let function = self.expression(&Type::Int.to(Type::Int), below);
                format!(
                    "{{ a = {}; b = {}; f = {function} }}",
                    self.int(below),
                    self.int(below)
                )
            }
            Type::Tuple(parts) => format!("({})", self.several(parts, below).join(", ")),
            Type::Option(_) | Type::List(_) if self.roll(4) == 0 => format!(
                "({} : {goal})",
                if matches!(goal, Type::List(_)) {
                    "[]"
                } else {
                    "None"
                }
            ),
            Type::Option(inner) => format!("(Some {})", self.expression(inner, below)),
            Type::List(inner) => format!(
                "({} :: {})",
                self.expression(inner, below),
                if depth == 0 {
                    "[]".to_owned()
                } else {
                    self.expression(goal, below)
                }
            ),
            Type::Lazy(inner) => format!("(lazy {})", self.expression(inner, below)),
            Type::Ref(inner) => format!("(ref {})", self.expression(inner, below)),
            Type::Array(inner) if self.random.bool() => {
                format!("(Array.make 4 {})", self.expression(inner, below))
            }
            Type::Array(inner) => format!(
                "[| {} |]",
                self.several(&vec![(**inner).clone(); 3], below).join("; ")
            ),
            Type::Function(..) => self.lambda(goal, below),
        }
    }

    pub fn several(&mut self, kinds: &[Type], depth: u32) -> Vec<String> {
        kinds
            .iter()
            .map(|kind| self.expression(kind, depth))
            .collect()
    }

    /// Takes some or all of the type's arguments at once, and tuples by pattern.
    pub fn lambda(&mut self, mut kind: &Type, depth: u32) -> String {
        let (outer, mut patterns) = (self.scope.len(), String::new());
        while let Type::Function(argument, result) = kind {
            let parts = match &**argument {
                Type::Tuple(parts) if self.random.bool() => parts.clone(),
                whole => vec![whole.clone()],
            };
            let names: Vec<String> = parts.iter().map(|_| self.name()).collect();
            patterns += &format!("(({}) : {argument}) ", names.join(", "));
            self.scope.extend(names.into_iter().zip(parts));
            kind = result;
            if self.roll(5) == 0 {
                break;
            }
        }
        let body = self.expression(kind, depth);
        self.scope.truncate(outer);
        format!("(fun {patterns}-> {body})")
    }

    fn arithmetic(&mut self, depth: u32) -> String {
        let narrow = self.one_of(&["land 127", "mod 101", "mod 64"]);
        match self.roll(12) {
            0..=3 => format!(
                "(({} {} {}) {narrow})",
                self.int(depth),
                self.one_of(&["+", "-", "* 3 +", "lsl 2 -"]),
                self.int(depth)
            ),
            4 => format!(
                "(({} * ({} mod 100)) {narrow})",
                self.int(depth),
                self.int(depth)
            ),
            5 | 6 => format!(
                "({} {} {})",
                self.int(depth),
                self.one_of(&["land", "lor", "lxor"]),
                self.int(depth)
            ),
            7 => format!(
                "(({} {} {}) {narrow})",
                self.int(depth),
                self.one_of(&["/", "mod"]),
                self.int(depth)
            ),
            8 => format!(
                "({} {} {})",
                self.int(depth),
                self.one_of(&["asr", "/", "mod"]),
                1 + self.roll(8)
            ),
            9 => format!(
                "(truncate ({} +. {}) {narrow})",
                self.expression(&Type::Float, depth),
                self.expression(&Type::Float, depth)
            ),
            10 => format!("(String.length {})", self.expression(&Type::Text, depth)),
            _ => format!("(compare {})", self.comparable_pair(depth).join(" ")),
        }
    }

    fn comparable_pair(&mut self, depth: u32) -> Vec<String> {
        let kind = Some(Type::random(&mut self.random, 1))
            .filter(Type::is_comparable)
            .unwrap_or(Type::Int);
        self.several(&[kind.clone(), kind], depth)
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.roll(6) {
            0 => format!("(not {})", self.test(depth)),
            1 => format!(
                "({} {} {})",
                self.test(depth),
                self.one_of(&["&&", "||"]),
                self.test(depth)
            ),
            _ => format!(
                "({})",
                self.comparable_pair(depth)
                    .join(&format!(" {} ", self.one_of(COMPARISONS)))
            ),
        }
    }

    /// An index that is sometimes out of bounds.
    fn index(&mut self, depth: u32) -> String {
        format!(
            "{} land {}",
            self.int(depth),
            self.one_of(&["1", "1", "2", "3"])
        )
    }

    /// Takes `value` apart, or applies it, until it is a `goal`.
    pub fn extract(&mut self, value: String, kind: &Type, goal: &Type, depth: u32) -> String {
        let (part, inner) = match kind {
            _ if kind == goal => return value,
            Type::Record if self.roll(3) == 0 => return format!("({value}.f {})", self.int(depth)),
            Type::Record => return format!("{value}.{}", self.one_of(&["a", "b"])),
            Type::Tuple(parts) => {
                let fitting: Vec<usize> = (0..parts.len())
                    .filter(|&index| parts[index].yields(goal))
                    .collect();
                let chosen = self.random.choice(fitting).unwrap();
                let pattern: Vec<_> = (0..parts.len())
                    .map(|index| if index == chosen { "x" } else { "_" })
                    .collect();
                (
                    format!("(let ({}) = {value} in x)", pattern.join(", ")),
                    &parts[chosen],
                )
            }
            Type::Lazy(inner) => (format!("(Lazy.force {value})"), &**inner),
            Type::Ref(inner) => (format!("(!{value})"), &**inner),
            Type::Array(inner) => (format!("{value}.({})", self.index(depth)), &**inner),
            Type::Function(argument, result) => {
                let (mut call, mut result) = (
                    format!("{value} {}", self.expression(argument, depth)),
                    &**result,
                );
                while let (Type::Function(argument, rest), true) =
                    (result, result != goal && self.roll(6) > 0)
                {
                    call = format!("{call} {}", self.expression(argument, depth));
                    result = rest;
                }
                (format!("({call})"), result)
            }
            _ => unreachable!("{kind} yields no {goal}"),
        };
        self.extract(part, inner, goal, depth)
    }

    /// What to store in a cell. A function could call itself through the cell, so it ticks.
    fn stored(&mut self, kind: &Type, depth: u32) -> String {
        match (kind, self.expression(kind, depth)) {
            (Type::Function(..), value) => format!("(let f = {value} in fun x -> tick (); f x)"),
            (_, value) => value,
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        let cell = self.variable(|kind| {
            matches!(
                kind,
                Type::Ref(_) | Type::Array(_) | Type::Record | Type::Variant
            )
        });
        match (self.roll(8), cell) {
            (0, Some((name, Type::Ref(inner)))) if *inner == Type::Int => {
                format!("(if !{name} < 100 then incr {name})")
            }
            (0..=3, Some((name, Type::Ref(inner)))) => {
                format!("({name} := {})", self.stored(&inner, depth))
            }
            (0..=3, Some((name, Type::Array(inner)))) => format!(
                "({name}.({}) <- {})",
                self.index(depth),
                self.stored(&inner, depth)
            ),
            (0..=3, Some((name, Type::Record))) => format!("({name}.b <- {})", self.int(depth)),
            (0..=3, Some((name, _))) => format!(
                "(match {name} with R r -> r.n <- {} | _ -> ())",
                self.int(depth)
            ),
            (4 | 5, _) if depth > 0 => self.repetition(depth),
            _ => match self
                .variable(Type::is_comparable)
                .filter(|_| self.random.bool())
            {
                Some((name, kind)) => self.print(&name, &kind),
                None => format!("(show {})", self.int(depth)),
            },
        }
    }

    pub fn print(&mut self, value: &str, kind: &Type) -> String {
        let name = self.name();
        match kind {
            Type::Unit => value.to_owned(),
            Type::Int => format!("(show {value})"),
            Type::Bool => format!("(show (if {value} then 1 else 0))"),
            Type::Float => format!("(show (truncate {value}))"),
            Type::Text => format!("(print_string {value})"),
            Type::Variant => format!("(show_variant {value})"),
            Type::Tag => {
                format!("(show (match {value} with `X -> 1 | `Longer -> 2 | `Holding n -> n))")
            }
            Type::Record => format!("(let r = {value} in show r.a; show r.b; show (r.f 5))"),
            Type::Tuple(parts) => {
                let names: Vec<String> = parts.iter().map(|_| self.name()).collect();
                let prints: Vec<String> = names
                    .iter()
                    .zip(parts)
                    .map(|(name, part)| self.print(name, part))
                    .collect();
                format!(
                    "(let ({}) = {value} in {})",
                    names.join(", "),
                    prints.join("; ")
                )
            }
            Type::Option(inner) => format!(
                "(match {value} with None -> () | Some {name} -> {})",
                self.print(&name, inner)
            ),
            Type::List(inner) => format!(
                "(List.iter (fun {name} -> {}) {value})",
                self.print(&name, inner)
            ),
            Type::Array(inner) => format!(
                "(Array.iter (fun {name} -> {}) {value})",
                self.print(&name, inner)
            ),
            Type::Lazy(inner) => self.print(&format!("(Lazy.force {value})"), inner),
            Type::Ref(inner) => self.print(&format!("(!{value})"), inner),
            Type::Function(..) => {
                let mut result = kind;
                while let Type::Function(_, rest) = result {
                    result = rest;
                }
                let call = self.extract(value.to_owned(), kind, result, 1);
                self.print(&call, result)
            }
        }
    }
}
