//! Sets that say, for many pairs at once, which side of each pair reaches a commit.
//!
//! Commits with equal sets share one, and add to its weight. A set is counted only when the last
//! commit lets go of it, so a long stretch of history costs as much as one commit.

use super::Divergence;

/// The number of a set. Zero stands for none.
pub type SetId = u32;

/// The live sets of one walk, and the counts so far.
pub struct ReachSets {
    /// Words for one side. A set holds the tips' bits, then the bases' bits.
    words: usize,
    bits: Vec<u64>,
    sets: Vec<Set>,
    free: Vec<SetId>,
    /// Bit-sliced counters: plane `p` holds bit `p` of every pair's ahead, then behind.
    planes: Vec<[u64; 32]>,
}

#[derive(Clone, Copy, Default)]
struct Set {
    holders: u32,
    weight: u32,
    uneven: bool,
}

impl ReachSets {
    /// For a walk over this many pairs.
    pub fn new(pairs: usize) -> Self {
        let words = pairs.div_ceil(64);
        Self {
            words,
            bits: vec![0; words * 2],
            sets: vec![Set::default()],
            free: Vec::new(),
            planes: vec![[0; 32]; words * 2],
        }
    }

    /// The bit of a pair's tip, and that of its base.
    pub fn bits_of(&self, pair: usize) -> [u32; 2] {
        [pair as u32, (self.words * 64 + pair) as u32]
    }

    fn range(&self, set: SetId) -> std::ops::Range<usize> {
        let start = set as usize * self.words * 2;
        start..start + self.words * 2
    }

    /// Whether, for some pair, only one side is in the set.
    pub fn is_uneven(&self, set: SetId) -> bool {
        self.sets[set as usize].uneven
    }

    fn derive(&mut self, from: SetId, change: impl FnOnce(&mut [u64], usize)) -> SetId {
        let set = self.free.pop().unwrap_or_else(|| {
            self.sets.push(Set::default());
            self.bits.resize(self.bits.len() + self.words * 2, 0);
            self.sets.len() as SetId - 1
        });
        let (source, target) = (self.range(from), self.range(set));
        self.bits.copy_within(source, target.start);
        change(&mut self.bits, target.start);
        let (tips, bases) = self.bits[target].split_at(self.words);
        self.sets[set as usize] = Set { holders: 1, weight: 0, uneven: tips != bases };
        self.release(from);
        set
    }

    /// Trade `set` for one that also has `bits`.
    pub fn with_bits(&mut self, set: SetId, bits: &[u32]) -> SetId {
        self.derive(set, |all, start| {
            bits.iter().for_each(|&bit| all[start + bit as usize / 64] |= 1 << (bit % 64))
        })
    }

    /// Trade `held` for its union with `other`.
    pub fn union(&mut self, held: SetId, other: SetId) -> SetId {
        let includes = |a, b| {
            self.bits[self.range(a)]
                .iter()
                .zip(&self.bits[self.range(b)])
                .fold(0, |extra, (a, b)| extra | b & !a)
                == 0
        };
        if held == other || (held != 0 && includes(held, other)) {
            held
        } else if held == 0 || includes(other, held) {
            self.sets[other as usize].holders += 1;
            self.release(held);
            other
        } else {
            let other = self.range(other);
            self.derive(held, |all, start| {
                other.enumerate().for_each(|(word, source)| all[start + word] |= all[source])
            })
        }
    }

    /// Count one commit as having `set`, and let go of it.
    pub fn count(&mut self, set: SetId) {
        self.sets[set as usize].weight += 1;
        self.release(set);
    }

    /// Let go of `set`.
    pub fn release(&mut self, set: SetId) {
        if set != 0 {
            self.sets[set as usize].holders -= 1;
            if self.sets[set as usize].holders == 0 {
                self.tally(set);
                self.free.push(set);
            }
        }
    }

    fn tally(&mut self, set: SetId) {
        let weight = std::mem::take(&mut self.sets[set as usize].weight);
        if weight == 0 || !self.is_uneven(set) {
            return;
        }
        let (tips, bases) = self.bits[self.range(set)].split_at(self.words);
        let only = |a, b| std::iter::zip(a, b).map(|(a, b): (&u64, &u64)| a & !b);
        for (mask, planes) in only(tips, bases).chain(only(bases, tips)).zip(&mut self.planes) {
            let (mut carry, mut rest) = (0, if mask == 0 { 0 } else { weight });
            for plane in planes {
                if carry == 0 && rest == 0 {
                    break;
                }
                let add = if rest & 1 == 1 { mask } else { 0 };
                (*plane, carry) = (*plane ^ add ^ carry, *plane & add | carry & (*plane ^ add));
                rest >>= 1;
            }
        }
    }

    /// The counts of each pair.
    pub fn finish(mut self, pairs: usize) -> Vec<Divergence> {
        (1..self.sets.len() as SetId).for_each(|set| self.tally(set));
        let total = |bit: u32| {
            let planes = self.planes[bit as usize / 64].iter().rev();
            planes.fold(0, |sum, plane| sum << 1 | (plane >> (bit % 64)) as u32 & 1)
        };
        (0..pairs)
            .map(|pair| self.bits_of(pair).map(total))
            .map(|[ahead, behind]| Divergence { ahead, behind })
            .collect()
    }
}
