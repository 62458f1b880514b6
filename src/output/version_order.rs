//! The order of `--sort=version:refname`.

use crate::base::bytes::{common_prefix, split_digits};
use bstr::BString;
use std::cmp::{Ordering, Reverse};

/// `suffixes` are the values of `versionsort.suffix`. With them this is, as in git, not always a
/// total order, and the standard library's sorts may panic on such a one.
pub fn compare(a: &[u8], b: &[u8], suffixes: &[BString]) -> Ordering {
    if a == b {
        return Ordering::Equal;
    }
    let fork = common_prefix(a, b);
    match (suffix_rank(a, fork, suffixes), suffix_rank(b, fork, suffixes)) {
        (Some(a), Some(b)) if a != b => a.cmp(&b),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        _ => compare_numbers(&a[..fork], &a[fork..], &b[fork..]),
    }
}

/// Which suffix touches the place where the names part: the earliest, then the longest.
fn suffix_rank(name: &[u8], fork: usize, suffixes: &[BString]) -> Option<usize> {
    let found = suffixes.iter().enumerate().filter_map(|(rank, suffix)| {
        let mut starts = fork.saturating_sub(suffix.len())..=fork;
        let start = starts.find(|&start| name[start..].starts_with(suffix))?;
        Some((start, Reverse(suffix.len()), rank))
    });
    found.min().map(|(.., rank)| rank)
}

/// Order two tails that follow `shared`. Digits compare as whole numbers, or as fractions if they
/// start with a zero: 000, 00, 01, 010, 09, 0, 1, 9, 10.
fn compare_numbers(shared: &[u8], a: &[u8], b: &[u8]) -> Ordering {
    let begun = shared.rsplit(|byte| !byte.is_ascii_digit()).next().unwrap_or_default();
    let (a_digits, b_digits) = (split_digits(a).0, split_digits(b).0);
    let is_whole = |digits: &[u8]| matches!(begun.first().or(digits.first()), Some(b'1'..=b'9'));
    let by_size = if is_whole(a_digits) && is_whole(b_digits) {
        a_digits.len().cmp(&b_digits.len())
    } else if !begun.is_empty() && begun.iter().all(|&digit| digit == b'0') {
        a_digits.is_empty().cmp(&b_digits.is_empty())
    } else {
        Ordering::Equal
    };
    by_size.then_with(|| a.first().cmp(&b.first()))
}
