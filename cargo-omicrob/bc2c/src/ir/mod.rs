//! The intermediate program: functions as graphs of blocks over variables.
//!
//! It is not in SSA form. A variable may be assigned several times, as a loop counter or the
//! result of an `if` is; when it has one assignment, that assignment dominates its uses.
//! Exception handlers are static: each block names the handler that covers it.

mod cfg;
mod function;
pub mod liveness;
mod operation;
mod print;
mod program;
mod store;

pub use cfg::*;
pub use function::*;
pub use operation::*;
pub use program::*;
pub use store::*;

macro_rules! index_type {
    ($name:ident, $prefix:literal) => {
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }
    };
}
pub(crate) use index_type;

index_type!(FuncId, "f");
index_type!(ModuleId, "m");
index_type!(Loc, "@");
index_type!(Var, "v");
index_type!(BlockId, "b");
index_type!(CalleeId, "c");
