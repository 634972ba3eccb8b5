//! Writes the C, and the reports that go with it.

mod configuration;
mod listing;
mod machine;
mod profile_map;
mod sizes;

pub use listing::listing;
pub use profile_map::profile_map;
pub use sizes::report;

use crate::backtrace::BacktraceTable;
use crate::ir::Program;
use crate::layout::Layout;
use crate::lower::Lowered;
use crate::{Options, Target};
use std::hash::{BuildHasher, BuildHasherDefault};

/// `writeln!` into a `String`, which cannot fail.
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $text.push_str(&line);
        $text.push('\n');
    }};
}
pub(crate) use put;

/// Everything that the earlier stages made.
#[derive(Clone, Copy)]
pub struct Firmware<'a> {
    pub program: &'a Program,
    pub lowered: &'a Lowered,
    pub layout: &'a Layout,
    pub target: &'a Target,
    pub options: &'a Options,
}

pub fn emit(firmware: Firmware<'_>) -> (String, BacktraceTable) {
    let (machine, mut backtraces) = machine::emit(firmware);
    let mut image = String::from("OM_IMAGE_BEGIN\n");
    // C has no empty arrays.
    let bytes = if firmware.layout.image.is_empty() {
        &[0][..]
    } else {
        &firmware.layout.image
    };
    for row in bytes.chunks(32) {
        put!(
            image,
            "OM_BYTES({})",
            row.iter().map(u8::to_string).collect::<Vec<_>>().join(",")
        );
    }
    image.push_str("OM_IMAGE_END\n");
    backtraces.signature =
        BuildHasherDefault::<rustc_hash::FxHasher>::default().hash_one((&image, &machine)) as u16;
    let configuration = configuration::emit(firmware, backtraces.signature);
    (
        format!("/* Written by bc2c. */\n\n{configuration}\n{image}\n{machine}"),
        backtraces,
    )
}
