//! Finds an old version for a file that a branch adds and that did not land byte for byte: the file
//! that it was renamed from, or an earlier draft.

use crate::git::diff::Try;
use crate::git::diff::leaf::{Leaf, PathChange, PathLeaf};
use crate::git::history::numbered::Node;
use crate::query::landed::index::trail::Trail;
use crate::query::landed::search::Search;
use std::rc::Rc;

/// Where the files that a change adds may have come from.
#[derive(Default)]
pub struct Origins {
    /// What the same change deletes. An added file may be one of these, renamed.
    pub deleted: Vec<PathLeaf>,
    /// The commits that may hold earlier versions, oldest first.
    pub commits: Vec<Node>,
}

/// What has been found out about one added file.
pub struct Origin {
    origins: Rc<Origins>,
    /// `None` until it has been looked for.
    source: Option<Option<PathLeaf>>,
    /// The versions on the branch, newest first. `None` until they have been looked up.
    drafts: Option<Vec<Draft>>,
    /// How many touches have been searched for those.
    searched: usize,
}

struct Draft {
    leaf: Leaf,
    /// The first commit of the target that had this version.
    taken: Option<Node>,
}

impl Origin {
    /// Nothing is known yet.
    pub fn new(origins: &Rc<Origins>) -> Self {
        Self { origins: origins.clone(), source: None, drafts: None, searched: 0 }
    }
}

/// The deleted file that the added one is a rename of.
pub fn source(
    search: &mut Search,
    origin: &mut Origin,
    added: &PathChange,
) -> Try<Option<PathLeaf>> {
    if let (None, Some(ours)) = (&origin.source, added.new) {
        let source = search.commits.store.most_like(&added.path, ours, &origin.origins.deleted)?;
        origin.source = Some(source.cloned());
    }
    Ok(origin.source.clone().flatten())
}

/// A file can land in stages, with the target's edits in between. The last draft that the
/// target took as it was, before `node`, is then the base for the rest.
pub fn taken_draft(
    search: &mut Search,
    origin: &mut Origin,
    added: &PathChange,
    trail: &Trail,
    node: Node,
) -> Try<Option<Leaf>> {
    let earlier = trail.touches().partition_point(|touch| touch.node < node);
    if earlier == 0 {
        return Ok(None);
    }
    let drafts = match &mut origin.drafts {
        Some(drafts) => drafts,
        None => origin.drafts.insert(drafts(search, &origin.origins.commits, &added.path)?),
    };
    for touch in trail.touches().iter().take(earlier).skip(origin.searched) {
        for draft in drafts.iter_mut().filter(|draft| Some(draft.leaf) == touch.new) {
            draft.taken.get_or_insert(touch.node);
        }
    }
    origin.searched = origin.searched.max(earlier);
    let last = drafts.iter().find(|draft| draft.taken.is_some_and(|taken| taken < node));
    Ok(last.map(|draft| draft.leaf).filter(|&leaf| Some(leaf) != added.new))
}

fn drafts(search: &mut Search, commits: &[Node], path: &[u8]) -> Try<Vec<Draft>> {
    let mut drafts = Vec::new();
    for &node in commits.iter().rev() {
        let leaf = search.commits.entry(Some(node), path)?;
        drafts.extend(leaf.map(|leaf| Draft { leaf, taken: None }));
    }
    drafts.dedup_by_key(|draft| draft.leaf);
    Ok(drafts)
}
