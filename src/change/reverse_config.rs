//! Plans the config edits that reverse a journal record.
//!
//! A branch's sections come back byte for byte if nobody has touched them since. Otherwise only the
//! keys that the record changed are put back: undoing `--set-upstream-to` restores `remote` and
//! `merge`, and keeps a `description` that was added later.

use crate::base::Result;
use crate::change::journal::Record;
use crate::git::config::edit::{ConfigEdit, Key};
use crate::git::config::sections::{Section, texts_by_branch};
use crate::git::config::syntax::{Token, Tokens};
use crate::git::refs::name;
use bstr::{BString, ByteSlice};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Each key's values in these sections of one branch.
pub fn settings_of<'a>(
    texts: impl IntoIterator<Item = &'a BString>,
) -> BTreeMap<BString, Vec<Option<BString>>> {
    let mut settings = BTreeMap::<_, Vec<_>>::new();
    for (token, _) in texts.into_iter().flat_map(|text| Tokens::new(text).flatten()) {
        if let Token::Entry { key, value, .. } = token {
            settings
                .entry(key.rsplit_str(".").next().unwrap_or_default().into())
                .or_default()
                .push(value.map(BString::from));
        }
    }
    settings
}

/// The edits that reverse `record` in a config that has the sections `current`. `deleted` are the
/// branches that the reversal deletes.
pub fn edits(record: &Record, current: &[Section], deleted: &[&[u8]]) -> Result<Vec<ConfigEdit>> {
    let [before, after, now] =
        [&record.config.before, &record.config.after, current].map(texts_by_branch);
    let mut branches = record.config.branches();
    let mut edits = Vec::new();
    let mut untouched = FxHashSet::default();
    let renamed = record
        .renamed
        .as_ref()
        .map(|(from, to)| [from, to].map(|name| BString::from(name::without_kind(name))));
    if let Some([from, to]) = &renamed
        && now.get(to) != after.get(to)
        && !before.contains_key(to)
        && deleted.contains(&&to[..])
        && !now.contains_key(from)
    {
        // After `-m a b` and a new `branch.b.description`, the undo gives that to `a`.
        edits.push(ConfigEdit::Rename { from: to.clone(), to: from.clone() });
        branches.retain(|&branch| branch != from && branch != to);
    }
    for branch in branches {
        if now.get(branch) == after.get(branch) {
            untouched.insert(branch);
            continue;
        }
        let [was, became, is] = [&before, &after, &now]
            .map(|texts| settings_of(texts.get(branch).into_iter().flatten().copied()));
        for name in was.keys().chain(became.keys().filter(|name| !was.contains_key(*name))) {
            let key = Key::new(branch, name.clone());
            if was.get(name) != became.get(name) && is.get(name) != was.get(name) {
                if is.get(name) != became.get(name) {
                    bail!("'{}' has been changed since", key.full());
                }
                edits.push(ConfigEdit::SetAll {
                    key,
                    values: was.get(name).cloned().unwrap_or_default(),
                });
            }
        }
    }
    let sections = record
        .config
        .before
        .iter()
        .filter(|section| untouched.contains(&section.branch))
        .cloned()
        .collect();
    if !untouched.is_empty() {
        let branches = untouched.into_iter().cloned().collect();
        edits.push(ConfigEdit::Restore { branches, sections });
    }
    Ok(edits)
}
