//! Searching a sorted table of object names.

use gix::oid;
use std::cmp::Ordering;
use std::ops::Range;

/// The row of `id` among `rows`, or where it would go.
#[inline]
pub fn find<'a>(
    rows: Range<usize>,
    id_at: impl Fn(usize) -> &'a [u8],
    id: &oid,
) -> Result<usize, usize> {
    // The first bytes nearly always decide, and comparing them as a number needs no call.
    let start = |id: &[u8]| id.first_chunk().map(|bytes| u64::from_be_bytes(*bytes));
    let (id, mut low, mut high) = (id.as_bytes(), rows.start, rows.end);
    while low < high {
        let row = low.midpoint(high);
        let found = id_at(row);
        match start(found).cmp(&start(id)).then_with(|| found.cmp(id)) {
            Ordering::Equal => return Ok(row),
            Ordering::Less => low = row + 1,
            Ordering::Greater => high = row,
        }
    }
    Err(low)
}
