//! Which variables hold a value that is still to be read.

use smallvec::SmallVec;

/// What a block does to the variables, which are plain numbers here.
#[derive(Default)]
pub struct Summary {
    /// Read before any assignment.
    pub reads: Vec<usize>,
    pub assigns: Vec<usize>,
    pub successors: SmallVec<[usize; 4]>,
    /// Control can leave for this block before any assignment, having assigned the variable.
    pub handler: Option<(usize, Option<usize>)>,
}

/// The variables live on entry to each block, ascending. The work is in proportion to the
/// live ranges, not to blocks times variables.
pub fn live_in(blocks: &[Summary], var_count: usize) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); blocks.len()];
    let (mut readers, mut writers) = (vec![Vec::new(); var_count], vec![Vec::new(); var_count]);
    for (index, block) in blocks.iter().enumerate() {
        block
            .successors
            .iter()
            .for_each(|&next| predecessors[next].push((index, false)));
        block
            .handler
            .iter()
            .for_each(|&(next, _)| predecessors[next].push((index, true)));
        block.reads.iter().for_each(|&var| readers[var].push(index));
        block
            .assigns
            .iter()
            .for_each(|&var| writers[var].push(index));
    }
    let mut live = vec![Vec::new(); blocks.len()];
    let mut assigned = vec![usize::MAX; blocks.len()];
    for (var, mut pending) in readers.into_iter().enumerate() {
        writers[var].iter().for_each(|&block| assigned[block] = var);
        while let Some(block) = pending.pop() {
            if live[block].last() == Some(&var) {
                continue;
            }
            live[block].push(var);
            let passes = |&&(from, raises): &&(usize, bool)| {
                if raises {
                    blocks[from]
                        .handler
                        .is_some_and(|(_, caught)| caught != Some(var))
                } else {
                    assigned[from] != var
                }
            };
            pending.extend(
                predecessors[block]
                    .iter()
                    .filter(passes)
                    .map(|&(from, _)| from),
            );
        }
    }
    live
}
