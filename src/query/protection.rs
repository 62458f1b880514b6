//! The names of long-lived branches. Work lands on those, and a clean-up leaves them alone.

use crate::base::{Result, glob};
use crate::git::repo::Repo;
use bstr::ByteSlice;
use std::cell::OnceCell;

/// The default of `branch2.protect`.
pub const USUALLY_PROTECTED: &str = "main master trunk develop development devel dev next \
    staging stage qa uat preprod production prod live stable lts maint gh-pages \
    release release/* releases/* release[-_][0-9]* release-v[0-9]* \
    stable/* stable-[0-9]* [0-9]*-stable v[0-9]*-stable maint-[0-9]* maintenance/* \
    [0-9]*-maintenance support/* lts/* branch-[0-9]*.[0-9]* REL*_STABLE [0-9].* v[0-9].* :version";

/// Stands for the names that [`is_version`] takes. No ref can be called so.
const VERSION: &[u8] = b":version";

/// Words that name a task, so that `backport-8.4.x` is a topic.
const TASKS: &str = "add backport backports bump changelog chore ci doc docs feat feature fix for \
    hotfix into merge pick port prepare sync test to update upgrade use wip";

/// Globs, in which `*` matches slashes too.
pub(super) struct Protection<'a> {
    patterns: Vec<&'a [u8]>,
    /// For each byte, the places of the patterns that can match a name which starts with it. Every
    /// remote-tracking branch is tested, and this rules out nearly all patterns.
    by_first_byte: Vec<OnceCell<Vec<usize>>>,
}

impl<'a> Protection<'a> {
    /// The names that long-lived branches usually have.
    pub fn usual() -> Self {
        Self::new(USUALLY_PROTECTED.as_bytes().fields().collect())
    }

    /// Those of `branch2.protect`, or else the usual ones.
    pub fn configured(repo: &'a Repo) -> Result<Self> {
        let values = repo.config.all("branch2.protect").map(|entry| entry.text());
        Ok(match &values.collect::<Result<Vec<_>>>()?[..] {
            [] => Self::usual(),
            values => Self::new(values.iter().flat_map(|globs| globs.fields()).collect()),
        })
    }

    fn new(patterns: Vec<&'a [u8]>) -> Self {
        Self { by_first_byte: vec![OnceCell::new(); 256], patterns }
    }

    /// The first pattern that matches the short name `branch`.
    pub fn pattern_for(&self, branch: &[u8]) -> Option<&'a [u8]> {
        self.position(branch).map(|at| self.patterns[at])
    }

    /// The place of that pattern in the list.
    pub fn position(&self, branch: &[u8]) -> Option<usize> {
        let matches = |&at: &usize| match self.patterns[at] {
            VERSION => is_version(branch),
            pattern => glob::matches(pattern, branch, glob::Case::Exact),
        };
        let byte = *branch.first()?;
        let places = self.by_first_byte[usize::from(byte)].get_or_init(|| {
            (0..self.patterns.len()).filter(|&at| may_start_with(self.patterns[at], byte)).collect()
        });
        places.iter().copied().find(matches)
    }
}

fn may_start_with(pattern: &[u8], byte: u8) -> bool {
    match pattern {
        [b'[', b'0', b'-', b'9', b']', ..] => byte.is_ascii_digit(),
        [first, ..] => *first == byte || glob::is_special(*first) || pattern == VERSION,
        [] => false,
    }
}

/// Whether `name` is a version, such as `v4`, `18.0` or `30-x-y`, or a product and a series of
/// its versions, such as `tokio-1.38.x`. A glob for that would also match `fix-a-leak-1.38.x`.
fn is_version(name: &[u8]) -> bool {
    if !name.last().is_some_and(|last| matches!(last, b'0'..=b'9' | b'x' | b'y')) {
        return false;
    }
    let Some(first_digit) = name.iter().position(u8::is_ascii_digit) else { return false };
    let (prefix, version) = name.split_at(first_digit);
    let is_number = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    let (mut numbers, mut wildcards) = (0, 0);
    for part in version.split(|&byte| byte == b'.' || byte == b'-') {
        match part {
            b"x" | b"y" => wildcards += 1,
            _ if wildcards == 0 && is_number(part) => numbers += 1,
            _ => return false,
        }
    }
    // Without a wildcard, dashes make a date or a ticket number.
    let is_plain = wildcards > 0 || !version.contains(&b'-');
    match prefix {
        b"v" => is_plain,
        b"" => is_plain && numbers + wildcards > 1,
        _ => numbers > 1 && wildcards > 0 && is_product(prefix),
    }
}

/// Whether `prefix` is one or two words, each followed by a dash, that name no task.
fn is_product(prefix: &[u8]) -> bool {
    let Some(words) = prefix.strip_suffix(b"-v").or(prefix.strip_suffix(b"-")) else {
        return false;
    };
    let is_name = |word: &[u8]| {
        word.iter().all(u8::is_ascii_alphabetic)
            && !TASKS.as_bytes().fields().any(|task| task == word)
    };
    words.split_str("-").count() <= 2 && words.split_str("-").all(is_name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_branches_are_long_lived_and_topics_that_name_a_version_are_not() {
        let protection = Protection::usual();
        let is_protected = |name: &str| protection.pattern_for(name.as_bytes()).is_some();
        let long_lived = "8.4.x 10.x 18.0 24.11.x v4 v12 v10.2 v22.x 30-x-y 7-1-stable tokio-1.38.x \
            tokio-util-0.7.x linux-6.1.y branch-3.5 release-1.30 REL_16_STABLE maintenance/2.1.x";
        for name in long_lived.split(' ') {
            assert!(is_protected(name), "{name}");
        }
        let topics = "bump-1.2.3 bump-1.2.x backport-8.4.x backport-123-to-8.4.x react-18.x beta-1.96 \
            fix-broadcast-channel-1.43.x renovate/vite-5.1.x 1234 2024-01-31 12-fix v2-api vite4 \
            issue-12 branch-1 release-notes";
        for name in topics.split(' ') {
            assert!(!is_protected(name), "{name}");
        }
    }
}
