//! Which of our options a mistyped one was meant to be.

use super::table::{self, Provider};

/// Our options that `typed`, without its dashes, is closest to. None if one of git's is as close.
pub(super) fn ours_like(typed: &[u8]) -> Vec<&'static str> {
    let names = |origin| table::specs(origin).filter_map(|spec| spec.long);
    let distance = |name: &str| match name.as_bytes() {
        name if typed.len() > 1 && name.starts_with(typed) => 0,
        name => edits(typed, name),
    };
    let least = |origin| names(origin).map(distance).min().unwrap_or(usize::MAX);
    let best = least(Provider::Ours);
    if best > (typed.len() / 3).min(3) || best >= least(Provider::Git) {
        return Vec::new();
    }
    names(Provider::Ours).filter(|name| distance(name) == best).collect()
}

/// How many letters must be added, dropped, changed or swapped to make `from` into `to`.
fn edits(from: &[u8], to: &[u8]) -> usize {
    let (mut before, mut last) = (Vec::new(), Vec::from_iter(0..=to.len()));
    for (i, letter) in from.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, other) in to.iter().enumerate() {
            let changed = last[j] + usize::from(letter != other);
            let is_swap = i > 0 && j > 0 && *letter == to[j - 1] && from[i - 1] == *other;
            let swapped = if is_swap { before[j - 1] + 1 } else { usize::MAX };
            row.push(changed.min(swapped).min(last[j + 1] + 1).min(row[j] + 1));
        }
        before = std::mem::replace(&mut last, row);
    }
    last[to.len()]
}
