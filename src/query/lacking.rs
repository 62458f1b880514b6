//! What would be lost with a branch, over several targets.

use super::landed::{self, FilePatch, PatchBody};
use super::{Branch, Inquiry, Landed, Likely, Target};
use crate::base::Result;
use bstr::BString;

/// The changes of a branch that the targets lack.
pub enum Leftover {
    /// There are none.
    Landed(Landed),
    /// Against the commit that looks like its reviewed form.
    BeyondLikely(Likely, Vec<FilePatch>),
    /// Against this target, which lacks the least.
    BeyondTarget(BString, Vec<FilePatch>),
}

impl Inquiry<'_> {
    /// What `targets` lack of `branch`.
    pub fn leftover(&mut self, branch: &Branch, targets: &[Target]) -> Result<Leftover> {
        let alone = std::slice::from_ref(branch);
        let Some(tip) = self.commit(&branch.id)? else {
            bail!("'{}' does not lead to a commit", branch.short_name());
        };
        let likely = self.likelihoods(alone, targets)?.pop().flatten();
        if let Some(landed) = self.landings(alone, targets)?.pop().flatten() {
            return Ok(Leftover::Landed(landed));
        }
        let (objects, mut answers) = (self.repo.objects()?, Vec::new());
        for target in self.worth_searching(targets)? {
            if likely.as_ref().is_none_or(|likely| likely.target == target.shown) {
                let patches = landed::leftover(objects, self.history()?, target.commit, tip)?;
                answers.push((target.shown.clone(), patches));
            }
        }
        let least = answers.into_iter().min_by_key(|(_, patches)| lines(patches));
        let (target, patches) = least.unwrap_or_default();
        Ok(match likely {
            Some(likely) => Leftover::BeyondLikely(likely, patches),
            None => Leftover::BeyondTarget(target, patches),
        })
    }
}

fn lines(patches: &[FilePatch]) -> usize {
    let of_file = |patch: &FilePatch| match &patch.body {
        PatchBody::Binary => 1,
        PatchBody::Hunks(hunks) => 1 + hunks.iter().map(|hunk| hunk.lines.len()).sum::<usize>(),
    };
    patches.iter().map(of_file).sum()
}
