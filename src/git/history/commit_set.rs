//! Sets of commits at a bit each, which stay in the processor's cache where a table would not.

use super::Commit;

/// A set of commits whose numbers are below a limit.
pub struct CommitSet(Vec<u64>);

/// The members of a set, numbered from zero.
pub struct Numbering {
    set: CommitSet,
    /// For each word of the set, the members before it.
    before: Vec<u32>,
    len: u32,
}

fn word_and_bit(commit: Commit) -> (usize, u64) {
    (commit.index() / 64, 1 << (commit.0 % 64))
}

impl CommitSet {
    /// An empty one.
    pub fn new(limit: u32) -> Self {
        Self(vec![0; limit.div_ceil(64) as usize])
    }

    /// Whether `commit` is a member.
    pub fn contains(&self, commit: Commit) -> bool {
        let (word, bit) = word_and_bit(commit);
        self.0[word] & bit != 0
    }

    /// True if `commit` is new to it.
    pub fn insert(&mut self, commit: Commit) -> bool {
        let (is_new, (word, bit)) = (!self.contains(commit), word_and_bit(commit));
        self.0[word] |= bit;
        is_new
    }

    /// Number the members in their order.
    pub fn numbered(self) -> Numbering {
        let (mut before, mut len) = (Vec::with_capacity(self.0.len()), 0);
        for word in &self.0 {
            before.push(len);
            len += word.count_ones();
        }
        Numbering { set: self, before, len }
    }
}

impl Numbering {
    /// How many members there are.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The number of `member`.
    pub fn of(&self, member: Commit) -> usize {
        let (word, bit) = word_and_bit(member);
        (self.before[word] + (self.set.0[word] & (bit - 1)).count_ones()) as usize
    }
}
