//! The micro:bits: v1 under QEMU, and both on a processor emulator with register models.

#[path = "../common/mod.rs"]
mod common;
mod corpus;
#[allow(dead_code, reason = "the corpus uses the rest")]
#[path = "../corpus/oracle.rs"]
mod oracle;
mod parts;
mod peripherals;
mod qemu;
mod registers;
mod rig;

use common::Project;
use rig::{Chip, World};

/// Builds a program for each board, and runs it. `check` also gets the board's index.
fn on_both(
    source: &str,
    milliseconds: u64,
    world: impl Fn(usize) -> World,
    check: impl Fn(&Chip, usize),
) {
    for (index, board) in ["microbit-v1", "microbit-v2"].into_iter().enumerate() {
        println!("on {board}");
        let project = Project::new(board).main(source);
        check(
            &rig::run(board, &project.build(), world(index), milliseconds),
            index,
        );
    }
}

fn unwired(_: usize) -> World {
    World::default()
}

/// The lengths of a pad's pulses at one level, in microseconds.
fn pulses(chip: &Chip, pad: u32, high: bool) -> Vec<u64> {
    let edges: Vec<_> = chip.edges.iter().filter(|edge| edge.1 == pad).collect();
    let pulses = edges.windows(2).filter(|pair| pair[0].2 == high);
    pulses.map(|pair| pair[1].0 - pair[0].0).collect()
}

#[track_caller]
fn assert_near(seen: &[u64], count: usize, expected: u64, margin: u64) {
    assert!(
        seen.len() >= count
            && seen
                .iter()
                .all(|length| length.abs_diff(expected) <= margin),
        "expected {count} of {expected}, saw {seen:?}"
    );
}
