//! Whose commit is it? A branch's reflog starts with a commit of its parent, so that having been
//! at a commit is not enough: what counts is how the branch came by it.

use super::outside::{Outside, Outsider};
use crate::base::Result;
use crate::git::refs::{LogEntry, name};
use crate::git::repo::Repo;
use crate::query::fresh::{self, Arrival};
use crate::query::{Branch, Inquiry, Target, landed};
use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// A local branch, by its place in the list of all.
pub type Local = usize;

/// How a branch came by a commit, the best title first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Title {
    Made,
    /// From outside the repository, or nobody knows.
    Brought,
    /// From another local branch.
    Borrowed,
}

/// A time during which a branch was at a commit.
struct Claim {
    branch: Local,
    id: ObjectId,
    title: Title,
    /// The revision that the branch was told to go to, if any.
    start: BString,
    since: u64,
    /// `None` if it is still there.
    until: Option<u64>,
}

/// The claims of all local branches.
pub struct Claims<'a> {
    locals: &'a [Branch],
    by_node: FxHashMap<Outsider, Vec<Claim>>,
    /// Where each branch has been.
    pub tips: Vec<Vec<ObjectId>>,
}

impl<'a> Claims<'a> {
    /// Read the reflog of each of `locals`.
    pub fn read(
        inquiry: &mut Inquiry,
        graph: &Outside,
        locals: &'a [Branch],
        targets: &[Target],
    ) -> Result<Self> {
        let repo = inquiry.repo;
        let mut all = Self { locals, by_node: FxHashMap::default(), tips: Vec::new() };
        for (local, branch) in locals.iter().enumerate() {
            let log = repo.refs.store().open_log(&branch.name)?;
            let entries: Vec<_> = log.entries(repo.hash(), &repo.reporter).collect();
            let mut claims = claims_of(repo, local, branch, &entries)?;
            let is_target = targets.iter().any(|target| target.is(&branch.name));
            for at in 0..entries.len() {
                let lost = given_away(inquiry, graph, &entries[at..], is_target)?;
                if !lost.is_empty() {
                    let is_lost = |id| graph.node(&id).is_some_and(|node| lost.contains(&node));
                    claims.retain(|claim| claim.until.is_none() || !is_lost(claim.id));
                }
            }
            all.tips.push(claims.iter().map(|claim| claim.id).collect());
            for claim in claims {
                if let Some(node) = graph.node(&claim.id) {
                    all.by_node.entry(node).or_default().push(claim);
                }
            }
        }
        Ok(all)
    }

    /// Whether any branch has been at `node`.
    pub fn is_claimed(&self, node: Outsider) -> bool {
        self.by_node.contains_key(&node)
    }

    /// Whether `node` was committed on `branch`.
    pub fn is_made_by(&self, node: Outsider, branch: Local) -> bool {
        let mut claims = self.by_node.get(&node).into_iter().flatten();
        claims.any(|claim| claim.branch == branch && claim.title == Title::Made)
    }

    /// The branch that `node` belongs to, as `asker` sees it. It is none of `barred`.
    pub fn owner(&self, node: Outsider, asker: Option<Local>, barred: &[Local]) -> Option<Local> {
        let all = self.by_node.get(&node)?;
        let claims = || all.iter().filter(|claim| !barred.contains(&claim.branch));
        let own = claims().filter(|claim| Some(claim.branch) == asker).min_by_key(|it| it.title);
        let start = own.map(|own| &own.start).filter(|start| !start.is_empty());
        let is_named = |claim: &&Claim| {
            start.is_some_and(|it| name::without_kind(it) == self.locals[claim.branch].short_name())
        };
        // Two branches that left one starting point are siblings.
        let counts = |claim: &&Claim| {
            claim.until.is_none() || (claim.title != Title::Borrowed && Some(&claim.start) != start)
        };
        let best = claims().filter(counts).min_by_key(|it| (it.title, it.since, it.branch));
        let part = best.and_then(|best| claims().find(|claim| claim.marks_part_of(best)));
        Some(claims().find(is_named).or(part).or(best)?.branch)
    }
}

impl Claim {
    /// Whether it was put on an earlier commit of the other branch, as by `git branch part HEAD~2`.
    fn marks_part_of(&self, other: &Self) -> bool {
        let counts_back = self.start.find_byteset("~^").is_some();
        let is_later = |left| self.since > left || (self.since == left && counts_back);
        self.until.is_none() && other.until.is_some_and(is_later)
    }
}

/// Oldest first. The last is that to the present tip.
fn claims_of(repo: &Repo, local: Local, branch: &Branch, log: &[LogEntry]) -> Result<Vec<Claim>> {
    let mut claims = Vec::<Claim>::new();
    let arrive = |claims: &mut Vec<Claim>, id: ObjectId, title, start, since| {
        if !id.is_null() && claims.last().is_none_or(|last| last.id != id) {
            claims.last_mut().into_iter().for_each(|last| last.until = Some(since));
            claims.push(Claim { branch: local, id, title, start, since, until: None });
        }
    };
    for entry in log {
        // The entry that led here may have expired.
        arrive(&mut claims, entry.old, Title::Brought, BString::default(), 0);
        if entry.message.starts_with(b"Branch: copied ") {
            claims.iter_mut().for_each(|claim| claim.title = Title::Borrowed);
        } else if let Some(last) = claims.last_mut()
            && entry.message.starts_with(b"commit (amend)")
        {
            last.title = last.title.min(Title::Brought);
        }
        let (title, start) = match fresh::step(entry) {
            Some(Arrival::Work) => (Title::Made, BString::default()),
            Some(Arrival::Taken(start)) => taken(repo, branch, start)?,
            Some(Arrival::Inherited) => (Title::Borrowed, BString::default()),
            Some(Arrival::Fetched(_) | Arrival::Pulled | Arrival::Unknown) | None => {
                (Title::Brought, BString::default())
            }
        };
        arrive(&mut claims, entry.new, title, start, entry.who.time);
    }
    arrive(&mut claims, branch.id, Title::Brought, BString::default(), 0);
    Ok(claims)
}

/// The title that going to the revision `start` gives, and what others may share of that start.
fn taken(repo: &Repo, branch: &Branch, start: BString) -> Result<(Title, BString)> {
    let short = name::without_kind(&start);
    let after_remote = |remote: &[u8]| short.strip_prefix(remote)?.strip_prefix(b"/");
    let theirs = repo.remotes()?.all.iter().find_map(|remote| after_remote(&remote.name));
    let is_own = theirs == Some(branch.short_name()) || start.starts_with(b"@{u");
    Ok(if is_own || start == "FETCH_HEAD" {
        (Title::Brought, BString::default())
    } else if theirs.is_some() {
        (Title::Brought, short.into())
    } else {
        (Title::Borrowed, start)
    })
}

/// The commits that the first of `entries` reset away with nothing in their place. They were made
/// on the wrong branch, and now belong to the one that has them: a rebase must not drop them.
fn given_away(
    inquiry: &mut Inquiry,
    graph: &Outside,
    entries: &[LogEntry],
    is_target: bool,
) -> Result<Vec<Outsider>> {
    let is_reset = |entry: &&LogEntry| {
        entry.message.starts_with(b"reset: ") || entry.message.starts_with(b"branch: Reset to ")
    };
    let Some(reset) = entries.first().filter(is_reset) else { return Ok(Vec::new()) };
    let Some(left) = graph.node(&reset.old) else { return Ok(Vec::new()) };
    let (objects, old) = (inquiry.repo.objects()?, graph.vertices[left].commit);
    let history = inquiry.history()?;
    let Some(new) = history.peel(&reset.new)? else { return Ok(Vec::new()) };
    let (before, after) = (graph.below(history, &[old])?, graph.below(history, &[new])?);
    let lost: Vec<_> = before.difference(&after).copied().collect();
    if lost.is_empty() || is_target {
        return Ok(lost);
    }
    // A squash is a reset too, but the commit after it changes the same files.
    let next = entries.get(1).map_or(Ok(None), |next| history.peel(&next.new))?.unwrap_or(new);
    let dropped = landed::changed_files(objects, history, new, old)?;
    let added = landed::changed_files(objects, history, old, next)?;
    let is_redone = added.iter().any(|file| dropped.iter().any(|other| other.path == file.path));
    Ok(if is_redone { Vec::new() } else { lost })
}
