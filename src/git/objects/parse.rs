//! The few fields of an object that walks need. gix refuses commits that git accepts (odd dates,
//! idents and headers), and a walk must not stop at those.

use crate::base::bytes::{parse_number, split_digits, trim_start};
use bstr::ByteSlice;
use gix::{ObjectId, hash};

/// `hex` as a full object name of the repository's hash.
pub fn id(hex: &[u8], hash: hash::Kind) -> Option<ObjectId> {
    (hex.len() == hash.len_in_hex()).then(|| ObjectId::from_hex(hex).ok())?
}

/// The object name at the start of `text`, and what follows it.
pub fn leading_id(text: &[u8], hash: hash::Kind) -> Option<(ObjectId, &[u8])> {
    let (hex, rest) = text.split_at_checked(hash.len_in_hex())?;
    Some((id(hex, hash)?, rest))
}

fn id_line<'a>(text: &'a [u8], label: &str, hash: hash::Kind) -> Option<(ObjectId, &'a [u8])> {
    let (id, rest) = leading_id(text.strip_prefix(label.as_bytes())?, hash)?;
    Some((id, rest.strip_prefix(b"\n")?))
}

/// The id on the first line: `"tree "` of a commit, `"object "` of a tag.
pub fn first_id(object: &[u8], label: &str, hash: hash::Kind) -> Option<ObjectId> {
    id_line(object, label, hash).map(|(id, _)| id)
}

/// Append the parents of `commit` and return its date, or `None` if it is malformed.
pub fn parents_and_date(
    commit: &[u8],
    hash: hash::Kind,
    parents: &mut Vec<ObjectId>,
) -> Option<u64> {
    let mut rest = commit.strip_prefix(b"tree ")?.get(hash.len_in_hex()..)?.strip_prefix(b"\n")?;
    while rest.starts_with(b"parent ") {
        let (parent, tail) = id_line(rest, "parent ", hash)?;
        parents.push(parent);
        rest = tail;
    }
    Some(committer_date(rest).unwrap_or(0))
}

fn committer_date(headers: &[u8]) -> Option<u64> {
    let line = |text: &'_ [u8]| text.find_byte(b'\n');
    let committer = &headers[line(headers.strip_prefix(b"author")?)? + "author\n".len()..];
    let committer = committer.strip_prefix(b"committer")?;
    let committer = &committer[..line(committer)?];
    let (digits, _) = split_digits(trim_start(&committer[committer.rfind_byte(b'>')? + 1..]));
    (!digits.is_empty()).then(|| parse_number(digits).unwrap_or(u64::MAX))
}

/// What follows the header of a commit or a tag.
pub fn message(object: &[u8]) -> Option<&[u8]> {
    object.split_once_str("\n\n").map(|(_, message)| message)
}

/// Where the chunk `name` is said to be, in a file that lists its `count` chunks from `table` on,
/// as in gitformat-chunk(5).
pub fn chunk(
    data: &[u8],
    table: usize,
    count: u8,
    name: &[u8; 4],
) -> Option<std::ops::Range<usize>> {
    let rows = data.get(table..)?.as_chunks::<12>().0;
    let at = rows.iter().take(count.into()).position(|row| row.starts_with(name))?;
    let offset = |at: usize| usize::try_from(u64::from_be_bytes(*rows.get(at)?.last_chunk()?)).ok();
    Some(offset(at)?..offset(at + 1)?)
}

/// Where that chunk starts, if that is inside the file.
pub fn chunk_start(data: &[u8], table: usize, count: u8, name: &[u8; 4]) -> Option<usize> {
    Some(chunk(data, table, count, name)?.start).filter(|&start| start <= data.len())
}
