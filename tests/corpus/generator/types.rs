//! The types of generated programs.

use fastrand::Rng;
use std::fmt;

/// The declarations and helpers that every program starts with. `tick` bounds each loop and
/// recursion, and the polymorphic helpers bring unrelated values together in the analysis.
pub const PRELUDE: &str = "\
type variant = A | B | C | P of int | Q of int * variant | R of { mutable n : int }
type record = { a : int; mutable b : int; f : int -> int }
type tag = [ `X | `Longer | `Holding of int ]
exception Stop
exception Number of int
exception Spent
let fuel = ref 0
let tick () = if !fuel = 0 then raise Spent else decr fuel
let show n = print_int n; print_char ' '
let id x = x
let apply f x = f x
let pick c x y = if c then x else y
let rec show_variant = function
  | A -> show 1 | B -> show 2 | C -> show 3 | P n -> show n | Q (n, v) -> show n; show_variant v | R r -> show r.n
let guard f = fuel := 40; (try f () with Number n -> show n | Stop -> show 201 | Spent -> show 202
  | Division_by_zero -> show 203 | Invalid_argument _ -> show 204); print_newline ()
";

#[derive(Clone, PartialEq)]
pub enum Type {
    Unit,
    /// Always between -128 and 127, so that no product of two overflows 15 bits.
    Int,
    Bool,
    /// A whole number in the range of `Int`.
    Float,
    Text,
    Variant,
    Tag,
    Record,
    Tuple(Vec<Type>),
    Option(Box<Type>),
    List(Box<Type>),
    Lazy(Box<Type>),
    Ref(Box<Type>),
    Array(Box<Type>),
    Function(Box<Type>, Box<Type>),
}

impl Type {
    pub fn random(random: &mut Rng, depth: u32) -> Self {
        let choice = random.u32(..if depth == 0 { 12 } else { 25 });
        let mut inner = || Box::new(Self::random(random, depth - 1));
        match choice {
            0..=5 => Self::Int,
            6 => Self::Bool,
            7 => Self::Float,
            8 => Self::Text,
            9 => Self::Variant,
            10 => Self::Tag,
            11 => Self::Record,
            12 => Self::Tuple(vec![*inner(), *inner(), *inner()]),
            13 | 14 => Self::Tuple(vec![*inner(), *inner()]),
            15 => Self::Option(inner()),
            16 => Self::List(inner()),
            17 => Self::Lazy(inner()),
            18 | 19 => Self::Ref(Box::new(Self::storable(random, depth - 1))),
            20 => Self::Array(Box::new(Self::storable(random, depth - 1))),
            _ => Self::function(random, depth - 1),
        }
    }

    pub fn function(random: &mut Rng, depth: u32) -> Self {
        let result = if random.u32(..6) == 0 {
            Self::Unit
        } else {
            Self::random(random, depth)
        };
        (0..random.u32(1..=4)).fold(result, |result, _| Self::random(random, depth).to(result))
    }

    /// What a cell may hold: plain data, or a function that each store wraps in a `tick`.
    pub fn storable(random: &mut Rng, depth: u32) -> Self {
        match Self::random(random, depth) {
            plain if plain.is_comparable() => plain,
            _ => Self::Int.to(Self::Int),
        }
    }

    pub fn to(self, result: Self) -> Self {
        Self::Function(Box::new(self), Box::new(result))
    }

    /// Whether it holds no closure.
    pub fn is_comparable(&self) -> bool {
        match self {
            Self::Record | Self::Lazy(_) | Self::Function(..) => false,
            Self::Tuple(parts) => parts.iter().all(Self::is_comparable),
            Self::Option(inner) | Self::List(inner) | Self::Ref(inner) | Self::Array(inner) => {
                inner.is_comparable()
            }
            _ => true,
        }
    }

    /// Whether taking a value of this type apart can give a `goal`.
    pub fn yields(&self, goal: &Self) -> bool {
        self == goal
            || match self {
                Self::Record => *goal == Self::Int,
                Self::Tuple(parts) => parts.iter().any(|part| part.yields(goal)),
                Self::Lazy(inner)
                | Self::Ref(inner)
                | Self::Array(inner)
                | Self::Function(_, inner) => inner.yields(goal),
                _ => false,
            }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("unit"),
            Self::Int => f.write_str("int"),
            Self::Bool => f.write_str("bool"),
            Self::Float => f.write_str("float"),
            Self::Text => f.write_str("string"),
            Self::Variant => f.write_str("variant"),
            Self::Tag => f.write_str("tag"),
            Self::Record => f.write_str("record"),
            Self::Tuple(parts) => write!(
                f,
                "({})",
                parts
                    .iter()
                    .map(Self::to_string)
                    .collect::<Vec<_>>()
                    .join(" * ")
            ),
            Self::Option(inner) => write!(f, "{inner} option"),
            Self::List(inner) => write!(f, "{inner} list"),
            Self::Lazy(inner) => write!(f, "{inner} Lazy.t"),
            Self::Ref(inner) => write!(f, "{inner} ref"),
            Self::Array(inner) => write!(f, "{inner} array"),
            Self::Function(argument, result) => write!(f, "({argument} -> {result})"),
        }
    }
}
