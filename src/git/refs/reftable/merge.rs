//! Several tables read as one, in which the newest record of each key hides the others.

use super::cursor::Cursor;
use super::record::BlockKind;
use super::table::Table;
use crate::base::Result;

struct Source<'a> {
    cursor: Cursor<'a>,
    /// Zero for the newest table.
    age: usize,
}

impl Source<'_> {
    #[inline]
    fn rank(&self) -> (&[u8], usize) {
        (self.cursor.key(), self.age)
    }
}

/// Visit in order the newest record of each key that starts with `prefix`, tombstones included.
/// `tables` go from oldest to newest.
pub fn for_each(
    tables: &[Table],
    kind: BlockKind,
    prefix: &[u8],
    mut visit: impl FnMut(&Cursor) -> Result<()>,
) -> Result<()> {
    let mut sources = Vec::new();
    for (age, table) in tables.iter().rev().enumerate() {
        sources.extend(Cursor::seek(table, kind, prefix)?.map(|cursor| Source { cursor, age }));
    }
    // A sorted list beats a heap here: there are few tables, and the biggest mostly stays first.
    sources.sort_by(|a, b| a.rank().cmp(&b.rank()));
    while let Some(first) = sources.first().filter(|first| first.cursor.key().starts_with(prefix)) {
        visit(&first.cursor)?;
        while matches!(&sources[..], [a, b, ..] if a.cursor.key() == b.cursor.key()) {
            advance(&mut sources, 1)?;
        }
        advance(&mut sources, 0)?;
    }
    Ok(())
}

/// Advance the source at `place` and put it back in order.
#[inline]
fn advance(sources: &mut Vec<Source>, mut place: usize) -> Result<()> {
    if !sources[place].cursor.advance()? {
        sources.remove(place);
        return Ok(());
    }
    while sources.get(place + 1).is_some_and(|next| next.rank() < sources[place].rank()) {
        sources.swap(place, place + 1);
        place += 1;
    }
    Ok(())
}
