//! `--sort`.

use crate::base::Result;
use crate::base::glob::Case;
use crate::git::repo::Repo;
use crate::git::revision;
use crate::output::format::{Atom, Lookups, Sheet, SheetRow};
use crate::output::terminal::Screen;
use crate::output::version_order;
use crate::query::{Branch, Inquiry, Kind};
use bstr::BString;
use gix::ObjectId;
use std::cmp::Ordering;

/// One `--sort` key.
pub(crate) struct SortKey {
    pub atom: Atom,
    descending: bool,
    by_version: bool,
}

impl SortKey {
    /// One value of `--sort` or `branch.sort`.
    pub fn parse(text: &[u8], lookups: &mut Lookups) -> Result<Self> {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let atom = unsigned.strip_prefix(b"version:").or_else(|| unsigned.strip_prefix(b"v:"));
        Ok(Self {
            atom: Atom::parse(atom.unwrap_or(unsigned), Screen::default(), lookups)?,
            descending: unsigned.len() < text.len(),
            by_version: atom.is_some(),
        })
    }
}

/// The keys of a listing that has no format to share lookups with.
pub(crate) fn keys(repo: &Repo, texts: &[impl AsRef<[u8]>]) -> Result<Vec<SortKey>> {
    let find_base = &mut |name: &[u8]| named_commit(repo, name);
    let lookups = &mut Lookups::new(find_base);
    texts.iter().map(|text| SortKey::parse(text.as_ref(), lookups)).collect()
}

/// The commit that an atom's argument names.
pub(crate) fn named_commit(repo: &Repo, name: &[u8]) -> Result<Option<ObjectId>> {
    let history = &mut repo.history()?;
    Ok(revision::named_commit(repo, history, name)?.map(|commit| history.id(commit)))
}

enum Values {
    Names,
    Numbers(Vec<u64>),
    Texts(Vec<Vec<u8>>),
}

/// Whether `keys` ask for the order in which refs are stored.
pub(crate) fn is_by_name(keys: &[SortKey], case: Case) -> bool {
    let is_plain = |key: &SortKey| key.atom.is_full_name() && !key.descending && !key.by_version;
    case == Case::Exact && !keys.is_empty() && keys.iter().all(is_plain)
}

/// The last of `keys` decides first. A detached HEAD leads whatever they say.
pub(crate) fn sort(
    branches: &mut Vec<Branch>,
    keys: &[SortKey],
    case: Case,
    inquiry: &mut Inquiry,
) -> Result<()> {
    if keys.is_empty() || branches.len() < 2 {
        return Ok(());
    }
    let detached = branches.pop_if(|last| last.kind == Kind::Detached);
    if !is_by_name(keys, case) || !branches.is_sorted_by_key(|branch| &branch.name) {
        let order = order(branches, keys, case, inquiry)?;
        let mut unplaced: Vec<_> = branches.drain(..).map(Some).collect();
        branches.extend(order.into_iter().filter_map(|at| unplaced[at].take()));
    }
    branches.splice(..0, detached);
    Ok(())
}

fn order(
    branches: &[Branch],
    keys: &[SortKey],
    case: Case,
    inquiry: &mut Inquiry,
) -> Result<Vec<usize>> {
    let values =
        keys.iter().map(|key| values(key, branches, inquiry)).collect::<Result<Vec<_>>>()?;
    let suffixes = if keys.iter().any(|key| key.by_version) {
        version_suffixes(inquiry.repo)?
    } else {
        Vec::new()
    };
    let compare_texts = |a: &[u8], b: &[u8]| match case {
        Case::Ignored => {
            a.iter().map(u8::to_ascii_lowercase).cmp(b.iter().map(u8::to_ascii_lowercase))
        }
        Case::Exact => a.cmp(b),
    };
    let compare = |&a: &usize, &b: &usize| {
        let by_key = |(key, values): (&SortKey, &Values)| {
            let texts = |a: &[u8], b: &[u8]| {
                if key.by_version {
                    version_order::compare(a, b, &suffixes)
                } else {
                    compare_texts(a, b)
                }
            };
            let order = match values {
                Values::Names => texts(&branches[a].name, &branches[b].name),
                Values::Numbers(numbers) => numbers[a].cmp(&numbers[b]),
                Values::Texts(values) => texts(&values[a], &values[b]),
            };
            Some(if key.descending { order.reverse() } else { order }).filter(|order| order.is_ne())
        };
        keys.iter()
            .zip(&values)
            .rev()
            .find_map(by_key)
            .unwrap_or_else(|| compare_texts(&branches[a].name, &branches[b].name))
    };
    // Most comparisons are settled by a leading number, which so is kept beside the place.
    let leading = |at: usize| match keys.last().zip(values.last()) {
        Some((key, Values::Numbers(numbers))) => {
            if key.descending {
                !numbers[at]
            } else {
                numbers[at]
            }
        }
        _ => 0,
    };
    let compare =
        |a: &(u64, usize), b: &(u64, usize)| a.0.cmp(&b.0).then_with(|| compare(&a.1, &b.1));
    let mut order: Vec<_> = (0..branches.len()).map(|at| (leading(at), at)).collect();
    let is_settled_by_place = matches!(values[..], [Values::Numbers(_)])
        && case == Case::Exact
        && branches.is_sorted_by_key(|branch| &branch.name);
    if is_settled_by_place {
        order.sort_unstable()
    } else if suffixes.is_empty() {
        order.sort_by(compare)
    } else {
        merge_sort(&mut order, &compare)
    }
    let order = order.into_iter().map(|(_, at)| at).collect();
    Ok(order)
}

fn values(key: &SortKey, branches: &[Branch], inquiry: &mut Inquiry) -> Result<Values> {
    if key.atom.is_full_name() {
        return Ok(Values::Names);
    }
    if key.by_version || !key.atom.is_numeric() {
        return evaluate(&key.atom, branches, inquiry, |row| {
            let mut text = Vec::new();
            row.write(0, &mut text).map(|()| text)
        })
        .map(Values::Texts);
    }
    let mut known = vec![None; branches.len()];
    if key.atom.is_commit_time() {
        known = inquiry.history()?.recorded_dates(branches.iter().map(|branch| &branch.id));
    }
    let others: Vec<_> = branches
        .iter()
        .zip(&known)
        .filter(|(_, known)| known.is_none())
        .map(|(branch, _)| branch.clone())
        .collect();
    let mut read = evaluate(&key.atom, &others, inquiry, |row| row.number(0))?.into_iter();
    Ok(Values::Numbers(
        known.into_iter().filter_map(|known| known.or_else(|| read.next())).collect(),
    ))
}

fn evaluate<T: Send>(
    atom: &Atom,
    branches: &[Branch],
    inquiry: &mut Inquiry,
    value: impl Fn(&mut SheetRow) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let table = Sheet::new(std::slice::from_ref(atom), inquiry, branches)?;
    let runs = table.map(0..branches.len(), |row, values: &mut Vec<T>| {
        value(row).map(|value| values.push(value))
    })?;
    Ok(runs.into_iter().flatten().collect())
}

fn version_suffixes(repo: &Repo) -> Result<Vec<BString>> {
    let read = |key| {
        repo.config
            .all(key)
            .map(|entry| entry.text().map(BString::from))
            .collect::<Result<Vec<_>>>()
    };
    let (current, older) = (read("versionsort.suffix")?, read("versionsort.prereleasesuffix")?);
    if !current.is_empty() && !older.is_empty() {
        repo.reporter
            .warning("ignoring versionsort.prereleasesuffix because versionsort.suffix is set");
    }
    Ok(if current.is_empty() { older } else { current })
}

/// With suffixes, version order is not transitive, and the standard sort may panic on that.
fn merge_sort<T: Copy>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() < 2 {
        return;
    }
    let (left, right) = items.split_at_mut(items.len() / 2);
    merge_sort(left, compare);
    merge_sort(right, compare);
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    let next = || {
        left.next_if(|a| right.peek().is_none_or(|b| compare(a, b).is_le()))
            .or_else(|| right.next())
            .copied()
    };
    let merged: Vec<_> = std::iter::from_fn(next).collect();
    items.copy_from_slice(&merged);
}
