//! Seeded, well-typed programs that end, and that mean the same at every word size. They
//! lean on what the optimiser rewrites: calls, local references, handlers, tuples and loops.

mod control;
mod types;
mod values;

use crate::program::Program;
use fastrand::Rng;
use types::{PRELUDE, Type};

const DEFINITIONS: u32 = 14;
const DEPTH: u32 = 4;

pub fn program(seed: u64) -> Program {
    let mut generator = Generator {
        random: Rng::with_seed(seed),
        scope: Vec::new(),
        names: 0,
    };
    let mut source = format!(
        "(* Generated.\nboards: host arduino-mega\nheap: 5000 *)\n[@@@warning \"-a\"]\n{PRELUDE}"
    );
    for _ in 0..DEFINITIONS {
        source += &generator.definition();
    }
    Program::new(format!("generated/{seed}"), "ml", source)
}

struct Generator {
    random: Rng,
    scope: Vec<(String, Type)>,
    names: u32,
}

impl Generator {
    /// A global, and lines that use it and the earlier ones. Only a function may compute,
    /// since an exception at top level would end the program.
    fn definition(&mut self) -> String {
        let (kind, depth) = match self.roll(5) {
            0 => (Type::Ref(Box::new(Type::storable(&mut self.random, 1))), 0),
            _ => (Type::function(&mut self.random, 1), DEPTH),
        };
        let name = self.name();
        let outer = if depth == 0 {
            std::mem::take(&mut self.scope)
        } else {
            Vec::new()
        };
        let value = match &kind {
            Type::Function(..) => self.lambda(&kind, depth),
            _ => self.construct(&kind, 0),
        };
        self.scope.extend(outer);
        self.scope.push((name.clone(), kind.clone()));
        let mut text = format!("let {name} : {kind} = {value}\n");
        for _ in 0..=self.roll(2) {
            text += &format!("let () = guard (fun () -> {})\n", self.print(&name, &kind));
        }
        text + &format!(
            "let () = guard (fun () -> {})\n",
            self.expression(&Type::Unit, DEPTH - 1)
        )
    }

    fn roll(&mut self, faces: u32) -> u32 {
        self.random.u32(..faces)
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Fresh names for values of these types, and an expression that sees them.
    fn under(&mut self, bound: &[Type], goal: &Type, depth: u32) -> (Vec<String>, String) {
        let outer = self.scope.len();
        let names: Vec<String> = bound.iter().map(|_| self.name()).collect();
        self.scope
            .extend(names.iter().cloned().zip(bound.iter().cloned()));
        let body = self.expression(goal, depth);
        self.scope.truncate(outer);
        (names, body)
    }

    /// A variable that passes the test, more often a recent one.
    fn variable(&mut self, test: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let fitting: Vec<_> = self
            .scope
            .iter()
            .rev()
            .filter(|(_, kind)| test(kind))
            .collect();
        let reach = if self.random.u32(..3) > 0 {
            2
        } else {
            fitting.len()
        };
        self.random.choice(fitting.into_iter().take(reach)).cloned()
    }

    /// An expression that can stand as an argument.
    fn expression(&mut self, goal: &Type, depth: u32) -> String {
        let choice = self.roll(10);
        if depth > 0 && choice < 4 {
            return self.control(goal, depth - 1);
        }
        if choice >= 6 || (depth == 0 && choice > 0) {
            let found = self.variable(|kind| {
                if depth == 0 {
                    kind == goal || *kind == Type::Ref(Box::new(goal.clone()))
                } else {
                    kind.yields(goal)
                }
            });
            if let Some((name, kind)) = found {
                return self.extract(name, &kind, goal, depth.saturating_sub(1));
            }
        }
        self.construct(goal, depth)
    }

    fn int(&mut self, depth: u32) -> String {
        self.expression(&Type::Int, depth)
    }

    fn test(&mut self, depth: u32) -> String {
        self.expression(&Type::Bool, depth)
    }
}
