//! The upper part of the commit-graph, copied close together.
//!
//! The file is in the order of the ids, so a walk waits for memory at every commit. Before a long
//! one, it is quicker to read the whole file from front to back and keep what the walk needs.

use super::Commit;

/// What a walk needs of a commit with at most two parents.
#[derive(Clone, Copy)]
pub struct Lineage {
    pub generation: u32,
    pub first_parent: Commit,
    /// The first again, if there is only one.
    pub second_parent: Commit,
}

/// Entries for some commits of the graph.
#[derive(Default)]
pub struct Band {
    blocks: Vec<Block>,
    entries: Vec<Lineage>,
}

/// Which of 32 commits in a row have an entry, and where the first is.
#[derive(Clone, Copy)]
struct Block {
    present: u32,
    start: u32,
}

impl Band {
    /// `commit` must be higher in number than all that were added before.
    pub fn add(&mut self, commit: Commit, entry: Lineage) {
        let (block, bit) = place(commit);
        self.blocks.resize(block + 1, Block { present: 0, start: self.entries.len() as u32 });
        self.blocks[block].present |= bit;
        self.entries.push(entry);
    }

    /// The entry of `commit`, if it has one.
    pub fn get(&self, commit: Commit) -> Option<Lineage> {
        let (block, bit) = place(commit);
        let Block { present, start } = *self.blocks.get(block)?;
        let before = (present & (bit - 1)).count_ones();
        (present & bit != 0).then(|| self.entries[(start + before) as usize])
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

fn place(commit: Commit) -> (usize, u32) {
    (commit.index() / 32, 1 << (commit.0 % 32))
}
