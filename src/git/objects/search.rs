//! Searching a sorted table of object names.

use gix::oid;
use std::cmp::Ordering;
use std::ops::Range;

/// Guesses by value before falling back to halving, which bounds the worst case.
const GUESSES: usize = 8;

/// The row of `id` among `rows`, or where it would go. All of those rows agree with `id` in their
/// first `known` bytes.
///
/// Names are spread evenly, so a guess by value lands near, and touches far less memory than
/// halving.
#[inline]
pub fn find<'a>(
    rows: Range<usize>,
    known: usize,
    id_at: impl Fn(usize) -> &'a [u8],
    id: &oid,
) -> Result<usize, usize> {
    let key = |id: &[u8]| {
        u64::from(id[known..].first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes)))
    };
    let id = id.as_bytes();
    let (mut low, mut high) = (rows.start, rows.end);
    let (wanted, mut low_key, mut high_key) = (key(id), 0, 1 << 32);
    let mut guesses = GUESSES;
    while low < high {
        let row = if guesses > 0 && (low_key..high_key).contains(&wanted) {
            guesses -= 1;
            low + ((wanted - low_key) * (high - low) as u64 / (high_key - low_key)) as usize
        } else {
            low.midpoint(high)
        };
        let found = id_at(row);
        let found_key = key(found);
        match found_key.cmp(&wanted).then_with(|| found.cmp(id)) {
            Ordering::Equal => return Ok(row),
            Ordering::Less => (low, low_key) = (row + 1, found_key),
            Ordering::Greater => (high, high_key) = (row, found_key),
        }
    }
    Err(low)
}

#[cfg(test)]
mod tests {
    use gix::ObjectId;

    #[test]
    fn guessing_agrees_with_halving_however_the_names_cluster() {
        let mut random = fastrand::Rng::with_seed(1);
        for spread in [1, 3, 255] {
            let mut name =
                || ObjectId::from(std::array::from_fn::<u8, 20, _>(|_| random.u8(..=spread)));
            let mut table: Vec<_> = (0..500).map(|_| name()).collect();
            table.sort();
            table.dedup();
            for id in table.iter().copied().chain((0..500).map(|_| name())) {
                assert_eq!(
                    super::find(0..table.len(), 0, |row| table[row].as_bytes(), &id),
                    table.binary_search(&id)
                );
            }
        }
    }
}
