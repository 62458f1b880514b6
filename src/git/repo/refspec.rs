//! Refspecs, as maps between a remote's ref names and ours.

use crate::base::Result;
use crate::git::refs::name;
use bstr::{BString, ByteSlice};

#[derive(Clone, Copy, PartialEq)]
pub enum Transfer {
    Fetch,
    Push,
}

#[derive(Default)]
pub struct Refspecs {
    /// Sources and destinations.
    pairs: Vec<(BString, Option<BString>)>,
    excluded: Vec<BString>,
}

/// `name` as `to` spells it, if it matches `from`. Each has one `*` or neither has.
fn translate(from: &[u8], to: &[u8], name: &[u8]) -> Option<BString> {
    let Some((before, after)) = from.split_once_str("*") else {
        return (from == name).then(|| to.into());
    };
    Some(to.replacen("*", name.strip_prefix(before)?.strip_suffix(after)?, 1).into())
}

impl Refspecs {
    pub fn add(&mut self, spec: &[u8], direction: Transfer) -> Result<()> {
        let is_name = |side: &[u8]| side == b"@" || name::is_valid(&side.replacen("*", "x", 1));
        let is_pattern = |side: &[u8]| side.contains(&b'*');
        let plain = spec.strip_prefix(b"+").unwrap_or(spec);
        let is_valid = if let Some(excluded) = spec.strip_prefix(b"^") {
            self.excluded.push(excluded.into());
            is_name(excluded)
        } else if let Some((source, destination)) = plain.rsplit_once_str(":") {
            self.pairs.push((source.into(), Some(destination.into())));
            // What is pushed can be any revision.
            let is_source = source.is_empty()
                || is_name(source)
                || (direction == Transfer::Push && !is_pattern(source));
            let is_destination = is_name(destination)
                || (destination.is_empty() && (direction == Transfer::Fetch || source.is_empty()));
            is_source && is_destination && is_pattern(source) == is_pattern(destination)
        } else {
            self.pairs.push((plain.into(), None));
            match direction {
                Transfer::Fetch => (plain.is_empty() || is_name(plain)) && !is_pattern(plain),
                Transfer::Push => is_name(plain),
            }
        };
        if is_valid { Ok(()) } else { Err(fatal!("invalid refspec '{}'", spec)) }
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.excluded.is_empty()
    }

    pub fn destination(&self, source: &[u8]) -> Option<BString> {
        let mut mapped =
            self.pairs.iter().filter_map(|(from, to)| translate(from, to.as_ref()?, source));
        mapped.next().filter(|_| !self.excludes(source))
    }

    pub fn source(&self, destination: &[u8]) -> Option<BString> {
        let mut mapped =
            self.pairs.iter().filter_map(|(from, to)| translate(to.as_ref()?, from, destination));
        mapped.next().filter(|_| !self.excludes(destination))
    }

    /// Git reads `name` as a pattern's destination here whichever way it is asked, so an excluded
    /// source usually still has a destination.
    fn excludes(&self, name: &[u8]) -> bool {
        let as_source = |(from, to): &(BString, Option<BString>)| match from.contains(&b'*') {
            true => translate(to.as_ref().unwrap_or(from), from, name),
            false => (from == name
                || (from.is_empty() && to.as_ref().is_some_and(|to| to.is_empty())))
            .then(|| name.into()),
        };
        let is_excluded = |source: BString| {
            self.excluded.iter().any(|pattern| translate(pattern, pattern, &source).is_some())
        };
        !self.excluded.is_empty() && self.pairs.iter().filter_map(as_source).any(is_excluded)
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
}
