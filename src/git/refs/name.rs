//! Which ref names are valid, and where each kind lives.

/// Where local branches are.
pub const HEADS: &str = "refs/heads/";
/// Where remote-tracking branches are.
pub const REMOTES: &str = "refs/remotes/";
/// Where tags are.
pub const TAGS: &str = "refs/tags/";

/// The branch that `name` is, if it is a local one.
pub fn as_local(name: &[u8]) -> Option<&[u8]> {
    name.strip_prefix(HEADS.as_bytes())
}

/// `name` without `refs/heads/` or `refs/remotes/`.
pub fn without_kind(name: &[u8]) -> &[u8] {
    as_local(name).or_else(|| name.strip_prefix(REMOTES.as_bytes())).unwrap_or(name)
}

/// The rules of git-check-ref-format(1), with one-level names allowed.
pub fn is_valid(name: &[u8]) -> bool {
    is_ordinary(name) || gix::validate::reference::name_partial(name.into()).is_ok()
}

/// Words between single slashes. This runs for every ref listed, so its loop has no branch.
fn is_ordinary(name: &[u8]) -> bool {
    const SLASH: u8 = 1;
    const OTHER: u8 = 2;
    const CLASSES: [u8; 256] = {
        let mut classes = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            classes[byte] = match byte as u8 {
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'_' => 0,
                b'/' => SLASH,
                _ => OTHER,
            };
            byte += 1;
        }
        classes
    };
    let (mut previous, mut faults) = (SLASH, 0);
    for &byte in name {
        let class = CLASSES[usize::from(byte)];
        faults |= class & (previous | OTHER);
        previous = class;
    }
    faults == 0 && previous != SLASH
}

/// Whether an invalid name at least stays inside `refs/`, so that it can be deleted.
pub fn is_contained(name: &[u8]) -> bool {
    let is_step = |part: &[u8]| !matches!(part, b"" | b"." | b"..");
    name.strip_prefix(b"refs/").is_some_and(|rest| rest.split(|&byte| byte == b'/').all(is_step))
}

/// Whether a store may be asked to write `name`: a HEAD, or something inside `refs/`.
pub fn is_storable(name: &[u8]) -> bool {
    match owner(name) {
        (Owner::Linked(b"" | b"." | b".."), _) => false,
        (_, bare) => bare == b"HEAD" || is_contained(bare),
    }
}

/// The worktree that a ref belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner<'a> {
    Shared,
    Current,
    Main,
    Linked(&'a [u8]),
}

/// The owner of `name`, and the name as that worktree knows it.
pub fn owner(name: &[u8]) -> (Owner<'_>, &[u8]) {
    let is_private = |name: &[u8]| match name.strip_prefix(b"refs/") {
        Some(rest) => ["worktree/", "bisect/", "rewritten/"]
            .iter()
            .any(|prefix| rest.starts_with(prefix.as_bytes())),
        None => name.iter().all(|&byte| byte.is_ascii_uppercase() || matches!(byte, b'-' | b'_')),
    };
    let (owner, bare) = if let Some(bare) = name.strip_prefix(b"main-worktree/") {
        (Owner::Main, bare)
    } else if let Some((id, bare)) =
        name.strip_prefix(b"worktrees/").and_then(|rest| bstr::ByteSlice::split_once_str(rest, "/"))
    {
        (Owner::Linked(id), bare)
    } else {
        (Owner::Current, name)
    };
    if is_private(bare) { (owner, bare) } else { (Owner::Shared, name) }
}

/// The names that `name` needs as directories, shortest first.
pub fn ancestors(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'/', name).map(|slash| &name[..slash])
}

/// Whether `name` lies in the directory `ancestor`.
pub fn is_below(name: &[u8], ancestor: &[u8]) -> bool {
    name.strip_prefix(ancestor).is_some_and(|rest| rest.starts_with(b"/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_checked_as_git_checks_them() {
        for name in ["HEAD", "refs/heads/@", "a/b.c/d.locks", "a./b", "fix]1{2}", "日本語"] {
            assert!(is_valid(name.as_bytes()), "{name}");
        }
        for name in [
            "", "@", "/a", "a/", "a//b", "a..b", "a/.b", "a.", "a.lock", "a.lock/b", "a@{b", "a b",
            "a*", "a\x7f",
        ] {
            assert!(!is_valid(name.as_bytes()), "{name}");
        }
    }
}
