//! How records lie in the file: framed, so that the last can be found from the end, and summed, so
//! that a torn write can be told from damage.

use super::{Record, State, codec};
use crate::base::bytes::parse_number;
use crate::base::{Error, Result};
use bstr::ByteSlice;
use gix::hash;
use std::ops::Range;
use std::path::Path;

const TITLE: &str = "git-branch2 journal ";
const VERSION: u64 = 1;
/// The first line of a journal.
pub const MAGIC: &[u8] = b"git-branch2 journal 1\n";
/// The bytes of a frame before its payload.
pub const HEADER_LEN: usize = 56;
/// The bytes of a frame after its payload.
pub const FOOTER_LEN: usize = 15;

const STATES: [(u8, State); 4] = [
    (b'P', State::Pending),
    (b'D', State::Done),
    (b'I', State::Interrupted),
    (b'A', State::Abandoned),
];

/// The first byte of a frame, and the only one that is ever rewritten.
pub fn state_byte(state: State) -> u8 {
    STATES.iter().find(|(_, known)| *known == state).map_or(b'P', |&(byte, _)| byte)
}

/// The first line of a frame.
#[derive(Clone, Copy)]
pub struct Header {
    pub state: State,
    pub number: u64,
    pub time: u64,
    length: usize,
    sum: u32,
}

impl Header {
    /// The header that `bytes` start with, if its sum is right.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let [state, b' ', line @ .., b'\n'] = bytes.get(..HEADER_LEN)? else { return None };
        let (fields, own_sum) = line.rsplit_once_str(" ")?;
        let hex = |text: &[u8]| u32::from_str_radix(text.to_str().ok()?, 16).ok();
        let [number, time, length, sum] = fields.split_str(" ").collect::<Vec<_>>()[..] else {
            return None;
        };
        (hex(own_sum)? == crc32fast::hash(fields)).then_some(Self {
            state: STATES.iter().find(|(byte, _)| byte == state)?.1,
            number: parse_number(number)?,
            time: parse_number(time)?,
            length: parse_number(length)
                .filter(|&length: &usize| length.checked_add(HEADER_LEN + FOOTER_LEN).is_some())?,
            sum: hex(sum)?,
        })
    }

    /// The length of header, payload and footer together.
    pub fn frame_len(&self) -> usize {
        HEADER_LEN + self.length + FOOTER_LEN
    }

    /// `frame` is this header's whole frame.
    pub fn record(&self, frame: &[u8], hash: hash::Kind) -> Option<Record> {
        let payload = frame
            .get(HEADER_LEN..HEADER_LEN + self.length)
            .filter(|payload| crc32fast::hash(payload) == self.sum)?;
        let record =
            Record { number: self.number, time: self.time, state: self.state, ..Record::default() };
        codec::decode(payload, record, hash)
            .filter(|_| length_in_footer(frame) == Some(frame.len()))
    }
}

/// The length of the frame that `bytes` end with.
pub fn length_in_footer(bytes: &[u8]) -> Option<usize> {
    let [b'=', b' ', length @ .., b'\n'] = bytes.last_chunk::<FOOTER_LEN>()? else { return None };
    parse_number(length)
}

/// The whole frame of `record`.
pub fn encode(record: &Record) -> Vec<u8> {
    let payload = codec::encode(record);
    let (number, time) = (record.number % 10u64.pow(10), record.time.min(10u64.pow(12) - 1));
    let fields =
        format!("{number:010} {time:012} {:011} {:08x}", payload.len(), crc32fast::hash(&payload));
    let header = format!(
        "{} {fields} {:08x}\n",
        char::from(state_byte(record.state)),
        crc32fast::hash(fields.as_bytes())
    );
    let footer = format!("= {:012}\n", HEADER_LEN + payload.len() + FOOTER_LEN);
    [header.as_bytes(), &payload, footer.as_bytes()].concat()
}

/// The error for damage at `offset`.
pub fn damaged(path: &Path, offset: usize) -> Error {
    fatal!("the journal '{}' is damaged at byte {}", path, offset).with_trailer(
        "hint: Move that file away to start a new journal, or set branch2.journal to false.\n",
    )
}

/// Refuse a file that starts as no journal of our version does.
pub fn check_start(path: &Path, start: &[u8]) -> Result<()> {
    if start.starts_with(MAGIC) || MAGIC.starts_with(start) {
        return Ok(());
    }
    const HINT: &str =
        "hint: Upgrade git-branch2, or set branch2.journal to false to work without a journal.\n";
    let digits = start.lines().next().and_then(|line| line.strip_prefix(TITLE.as_bytes()));
    match digits.and_then(parse_number::<u64>) {
        Some(version) if version > VERSION => Err(fatal!(
            "the journal '{}' has format version {}, and this git-branch2 knows only version {}",
            path,
            version,
            VERSION
        )
        .with_trailer(HINT)),
        _ => Err(damaged(path, 0)),
    }
}

/// Each whole record with its place. Whatever follows the last is a torn write.
pub fn parse(path: &Path, bytes: &[u8], hash: hash::Kind) -> Result<Vec<(Record, Range<usize>)>> {
    check_start(path, bytes)?;
    let mut records = Vec::new();
    let mut at = MAGIC.len();
    while let Some(rest) = bytes.get(at..).filter(|rest| !rest.is_empty()) {
        let header = Header::parse(rest);
        let Some((header, frame)) =
            header.and_then(|header| Some((header, rest.get(..header.frame_len())?)))
        else {
            let is_followed = || {
                rest.find_iter("\n").any(|newline| Header::parse(&rest[newline + 1..]).is_some())
            };
            if length_in_footer(rest).is_some() || (header.is_none() && is_followed()) {
                return Err(damaged(path, at));
            }
            break;
        };
        match header.record(frame, hash) {
            Some(record) => records.push((record, at..at + frame.len())),
            // A power cut can leave a new file's length without its contents.
            None if frame.len() == rest.len() && header.state == State::Pending => break,
            None => return Err(damaged(path, at)),
        }
        at += frame.len();
    }
    Ok(records)
}
