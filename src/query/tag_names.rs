//! Names like `v1.0-3-gabc1234`, as `git describe` gives them.

use super::{Branch, Inquiry};
use crate::base::{Result, glob};
use crate::git::history::Commit;
use crate::git::objects::{Abbrev, MINIMUM_ABBREV};
use crate::git::refs::name;
use crate::git::text::header::{self, Person};
use bstr::BString;
use gix::objs::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

/// The arguments of `%(describe)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DescribeOptions {
    pub lightweight: bool,
    /// Zero asks for the tag alone.
    pub abbrev: Option<usize>,
    pub matching: Vec<BString>,
    pub excluding: Vec<BString>,
}

struct Tag {
    name: BString,
    /// That of an annotated tag.
    date: Option<u64>,
    /// The tag object calls itself something else, so the name alone would not find it.
    is_misnamed: bool,
}

impl Inquiry<'_> {
    /// Empty where no tag can be reached.
    pub fn describe(
        &mut self,
        branches: &[Branch],
        options: &DescribeOptions,
    ) -> Result<Vec<Vec<u8>>> {
        let (tags, tagged_objects) = self.tags(options)?;
        let is_tagged = |commit| tags.contains_key(&commit);
        let abbrev = match options.abbrev {
            None => self.repo.settings.abbrev,
            Some(0) => Abbrev::Full,
            Some(digits) => Abbrev::AtLeast(digits.max(MINIMUM_ABBREV)),
        };
        let mut reader = self.repo.objects()?.reader();
        let tips = self.tips(branches)?;
        let history = self.history()?;
        let mut describe = |tip: Commit| -> Result<Vec<u8>> {
            let Some(found) = history.nearest_tag(tip, is_tagged, tagged_objects)? else {
                return Ok(Vec::new());
            };
            let tag = &tags[&found.tagged];
            let is_enough = !tag.is_misnamed && (found.tagged == tip || options.abbrev == Some(0));
            Ok(if is_enough {
                tag.name.to_vec()
            } else {
                let id = reader.short(&history.id(tip), abbrev);
                bformat!("{}-{}-g{}", tag.name, found.distance, id).into()
            })
        };
        tips.into_iter().map(|tip| tip.map_or(Ok(Vec::new()), &mut describe)).collect()
    }

    /// The best tag of each commit: an annotated one, and of those the newest. With it, how many
    /// objects have any tag that the patterns admit.
    fn tags(&mut self, options: &DescribeOptions) -> Result<(FxHashMap<Commit, Tag>, usize)> {
        let mut reader = self.repo.objects()?.reader();
        let mut best = FxHashMap::<Commit, Tag>::default();
        let mut tagged = FxHashSet::default();
        for (full, id) in self.repo.refs.ids(name::TAGS)? {
            let short = &full[name::TAGS.len()..];
            let any_matches = |patterns: &[BString]| {
                patterns.iter().any(|pattern| glob::matches(pattern, short, glob::Case::Exact))
            };
            if any_matches(&options.excluding)
                || !(options.matching.is_empty() || any_matches(&options.matching))
            {
                continue;
            }
            let target = reader.peel(&id)?.map_or(id, |(peeled, _)| peeled);
            tagged.insert(target);
            let tag = match reader.read(&id)? {
                Some((Kind::Tag, text)) => {
                    let own_name = header::field(text, "tag").unwrap_or(short);
                    let date =
                        header::field(text, "tagger").and_then(|line| Person::new(line).date());
                    Tag {
                        name: own_name.into(),
                        date: Some(date.unwrap_or_default().0),
                        is_misnamed: own_name != short,
                    }
                }
                _ if options.lightweight => {
                    Tag { name: short.into(), date: None, is_misnamed: false }
                }
                _ => continue,
            };
            if let Some(commit) = self.history()?.peel(&target)?
                && best.get(&commit).is_none_or(|known| known.date < tag.date)
            {
                best.insert(commit, tag);
            }
        }
        Ok((best, tagged.len()))
    }
}
