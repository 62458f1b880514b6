//! What makes history look other than it is stored: replace refs, grafts and a shallow boundary.

use super::{Repo, advice};
use crate::base::{Result, files, sys};
use crate::git::history::Grafts;
use crate::git::objects::parse;
use crate::git::refs::FullName;
use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::FxHashMap;

const USUAL_BASE: &str = "refs/replace/";

impl Repo {
    /// For each replaced object, the one that stands in for it.
    pub(super) fn replacements(&self) -> Result<FxHashMap<ObjectId, ObjectId>> {
        if sys::env("GIT_NO_REPLACE_OBJECTS").is_some()
            || self.config.bool("core.usereplacerefs")? == Some(false)
        {
            return Ok(Default::default());
        }
        // It is a prefix of names, and never a path: an empty one takes in every ref.
        let base = sys::env("GIT_REPLACE_REF_BASE").unwrap_or_else(|| USUAL_BASE.into());
        let mut refs = self.refs.ids(if base == USUAL_BASE { USUAL_BASE } else { "refs/" })?;
        refs.retain(|(name, _)| name.starts_with(&base));
        let pair = |(name, replacement): (FullName, _)| {
            let original = name[base.len()..]
                .rsplit_str("/")
                .next()
                .and_then(|hex| parse::leading_id(hex, self.hash()));
            if original.is_none() {
                self.reporter.warning(bformat!("bad replace ref name: {}", &name[base.len()..]));
            }
            Some((original?.0, replacement))
        };
        Ok(refs.into_iter().filter_map(pair).collect())
    }

    /// The grafts file, then the shallow boundary.
    pub(super) fn read_grafts(&self) -> Result<Grafts> {
        let ids = |line: &[u8]| {
            line.fields().map(|hex| parse::id(hex, self.hash())).collect::<Option<Vec<_>>>()
        };
        let mut grafts = Grafts::default();
        if let Some(text) =
            files::read_optional(&self.location.overridable("GIT_GRAFT_FILE", "info/grafts"))?
        {
            self.reporter.verbatim(self.plain_advice("graftFileDeprecated", advice::GRAFTS)?);
            for line in text.lines().filter(|line| !line.starts_with(b"#")) {
                match ids(line).as_deref() {
                    Some([]) => {}
                    Some([commit, parents @ ..]) if !grafts.contains_key(commit) => {
                        _ = grafts.insert(*commit, parents.to_vec())
                    }
                    Some(_) => self.reporter.error(bformat!("duplicate graft data: {}", line)),
                    None => self.reporter.error(bformat!("bad graft data: {}", line)),
                }
            }
        }
        let shallow =
            files::read_optional(&self.location.overridable("GIT_SHALLOW_FILE", "shallow"))?;
        for line in shallow.iter().flat_map(|text| text.lines()) {
            let Some((commit, _)) = parse::leading_id(line, self.hash()) else {
                bail!("bad shallow line: {}", line)
            };
            grafts.insert(commit, Vec::new());
        }
        Ok(grafts)
    }
}
