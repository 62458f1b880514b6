//! A remote's refspecs, as a mapping between its ref names and ours.
//!
//! gix checks their syntax. Its matching is that of a fetch, which completes short names and obeys
//! every negative refspec; when git looks up an upstream it does neither.

use crate::base::Result;
use bstr::{BString, ByteSlice};
use gix::refspec::parse::Operation;

/// Which of a remote's two lists a refspec is in.
#[derive(Clone, Copy, PartialEq)]
pub enum Transfer {
    /// `remote.<name>.fetch`
    Fetch,
    /// `remote.<name>.push`
    Push,
}

/// One list of refspecs, in which the first that fits counts.
#[derive(Default)]
pub struct Refspecs {
    rules: Vec<Rule>,
    /// The names and patterns after `^`.
    negative: Vec<BString>,
    /// Whether there is a push refspec `:`, which stands for any name.
    pushes_matching: bool,
}

/// `<source>[:<destination>]`. Each is a name, or each has one `*`.
struct Rule {
    source: BString,
    destination: Option<BString>,
}

impl Refspecs {
    /// Put `spec` at the end of the list, or refuse it.
    pub fn add(&mut self, spec: &[u8], direction: Transfer) -> Result<()> {
        let operation = match direction {
            Transfer::Fetch => Operation::Fetch,
            Transfer::Push => Operation::Push,
        };
        let is_push = direction == Transfer::Push;
        // gix lets a push of nothing pass if it is forced.
        if gix::refspec::parse(spec.into(), operation).is_err() || (is_push && spec == b"+") {
            bail!("invalid refspec '{}'", spec);
        }
        let source = |name: &[u8]| BString::from(if name == b"@" { b"HEAD" } else { name });
        match spec.strip_prefix(b"+").unwrap_or(spec) {
            _ if spec.starts_with(b"^") => self.negative.push(source(&spec[1..])),
            b":" if is_push => self.pushes_matching = true,
            sides => self.rules.push(match sides.rsplit_once_str(":") {
                Some((from, to)) => Rule { source: source(from), destination: Some(to.into()) },
                None => Rule { source: source(sides), destination: None },
            }),
        }
        Ok(())
    }

    /// Whether no refspec of any kind was added.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.negative.is_empty() && !self.pushes_matching
    }

    /// The name that `source` is fetched or pushed to.
    pub fn destination(&self, source: &[u8]) -> Option<BString> {
        let apply = |rule: &Rule| rename(source, &rule.source, rule.destination.as_ref()?);
        self.rules.iter().find_map(apply).filter(|_| !self.is_blocked(source))
    }

    /// The name that is fetched or pushed to `destination`.
    pub fn source(&self, destination: &[u8]) -> Option<BString> {
        let apply = |rule: &Rule| rename(destination, rule.destination.as_ref()?, &rule.source);
        let found = self.rules.iter().find_map(apply);
        found.filter(|_| !self.is_blocked(destination))
    }

    /// Whether a negative refspec stops the look-up of `name`. In either direction git takes it
    /// for the destination of each pattern, and for the source of each other refspec.
    fn is_blocked(&self, name: &[u8]) -> bool {
        let source_by = |rule: &Rule| {
            let pattern = rule.destination.as_ref().filter(|side| side.contains(&b'*'));
            rename(name, pattern.unwrap_or(&rule.source), &rule.source)
        };
        self.negative.iter().any(|negative| {
            let is_named = |source: &[u8]| starred_part(source, negative).is_some();
            (self.pushes_matching && is_named(name))
                || self.rules.iter().filter_map(source_by).any(|source| is_named(&source))
        })
    }
}

/// If `name` fits `from`: `to`, with its `*` standing for the same text.
fn rename(name: &[u8], from: &[u8], to: &[u8]) -> Option<BString> {
    let part = starred_part(name, from)?;
    Some(match to.split_once_str("*") {
        Some((start, end)) => [start, part, end].concat().into(),
        None => to.into(),
    })
}

/// If `name` fits `pattern`: the text that the `*` stands for, which is empty if there is no `*`.
fn starred_part<'a>(name: &'a [u8], pattern: &[u8]) -> Option<&'a [u8]> {
    match pattern.split_once_str("*") {
        Some((start, end)) => name.strip_prefix(start)?.strip_suffix(end),
        None => (name == pattern).then_some(&[]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn partial_patterns_map_both_ways_and_negative_ones_block_tracking() {
        let mut specs = Refspecs::default();
        for spec in ["+refs/heads/package-*:refs/remotes/pkg/*", "^refs/heads/*-deploy"] {
            specs.add(spec.as_bytes(), Transfer::Fetch).unwrap();
        }
        assert_eq!(specs.destination(b"refs/heads/package-a"), Some("refs/remotes/pkg/a".into()));
        assert_eq!(specs.source(b"refs/remotes/pkg/a"), Some("refs/heads/package-a".into()));
        assert_eq!(specs.source(b"refs/remotes/pkg/x-deploy"), None);
        assert!(specs.add(b"refs/heads/*:refs/remotes/one", Transfer::Fetch).is_err());
    }

    #[test]
    fn short_names_stay_short_and_a_negative_refspec_spares_an_upstream_found_by_pattern() {
        let mut specs = Refspecs::default();
        for spec in ["a:short", "refs/heads/b:exact", "refs/heads/*:o/*", "^refs/heads/*"] {
            specs.add(spec.as_bytes(), Transfer::Fetch).unwrap();
        }
        assert_eq!(specs.destination(b"refs/heads/a"), Some("o/a".into()));
        assert_eq!(specs.destination(b"refs/heads/b"), None);
        assert_eq!(specs.source(b"exact"), Some("refs/heads/b".into()));
        assert!(specs.add(b"+", Transfer::Push).is_err());
    }
}
