//! `--leftover`: what would be lost with a branch, because its base lacks it.

use super::base::{Bases, Measure, MemberKind};
use super::landed::{self, BranchTip, Depth};
use super::{Branch, Fate, Inquiry, Landed, Likely, Target, fate, verdicts};
use crate::base::Result;
use crate::git::diff::patch::{FilePatch, PatchBody};
use bstr::BString;

/// The changes of a branch that its base lacks.
pub enum Leftover {
    /// There are none.
    Landed(Landed),
    /// Against the commit that looks like its reviewed form.
    BeyondLikely(Likely, Vec<FilePatch>),
    /// Against this base. Of several targets, it is the one that lacks the least.
    BeyondBase(BString, Vec<FilePatch>),
    /// Against this base, which may have them in commits that this clone cannot read.
    PerhapsBeyond(BString, Vec<FilePatch>),
}

/// What its base lacks of `branch`. A target that was named stands in for any base.
pub fn leftover(inquiry: &mut Inquiry, branch: &Branch, targets: &[Target]) -> Result<Leftover> {
    let alone = std::slice::from_ref(branch);
    if inquiry.commit(&branch.id)?.is_none() {
        bail!("'{}' does not lead to a commit", branch.short_name());
    }
    let bases = Bases::find(inquiry, alone, targets, Measure::FromBase)?;
    let fates = fate::find(inquiry, &bases, alone, Depth::Guess)?;
    let Some(at) = bases.members.number(&branch.name) else {
        bail!("no such branch: '{}'", branch.short_name())
    };
    let (member, fate) = (&bases.members[at], &fates[&at]);
    let open_parent = member.parent.filter(|parent| {
        let is_open = matches!(fates[&parent.on], Fate::Open | Fate::Unknown);
        is_open
            && !bases.are_targets_named()
            && bases.members[parent.on].kind == MemberKind::Topic
            && branch.as_local().is_some()
    });
    let mut places = bases.landing_places(member.line);
    match (fate, open_parent) {
        (Fate::Landed(landed) | Fate::New(landed), _) | (Fate::OnParent(landed), Some(_)) => {
            return Ok(Leftover::Landed(landed.clone()));
        }
        (Fate::Likely(likely), _) => places.retain(|place| place.shown == likely.target),
        (_, Some(parent)) => places = vec![bases.members[parent.on].as_target()],
        (_, None) => {}
    }

    let (repo, mut answers) = (inquiry.repo, Vec::new());
    let query = BranchTip { tip: member.tip, fork: bases.own_commits(repo, member)? };
    for place in verdicts::worth_searching(inquiry, &places)? {
        let Some(patches) =
            landed::leftover(repo.objects()?, inquiry.history()?, place.commit, query)?
        else {
            bail!(
                "cannot compare {} with {}: {}",
                branch.short_name(),
                place.shown,
                repo.gap()?.describe()
            );
        };
        answers.push((place.shown.clone(), patches));
    }
    let (base, patches) =
        answers.into_iter().min_by_key(|(_, patches)| lines(patches)).unwrap_or_default();
    Ok(match fate {
        Fate::Likely(likely) => Leftover::BeyondLikely(likely.clone(), patches),
        Fate::Unknown => Leftover::PerhapsBeyond(base, patches),
        _ => Leftover::BeyondBase(base, patches),
    })
}

fn lines(patches: &[FilePatch]) -> usize {
    let of_file = |patch: &FilePatch| match &patch.body {
        PatchBody::Binary => 1,
        PatchBody::Hunks(hunks) => 1 + hunks.iter().map(|hunk| hunk.lines.len()).sum::<usize>(),
    };
    patches.iter().map(of_file).sum()
}
