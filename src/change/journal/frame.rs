//! The framing of records in the journal's file: a header, the payload and a footer.
//!
//! The footer holds the frame's length, so the last record can be found from the end of the file.
//! The header holds checksums. A bad frame is *torn* if it is the last write, cut short by a crash,
//! and is then just dropped. Any other bad frame is *damage*.

use super::{Record, RecordState, codec};
use crate::base::bytes::parse_number;
use bstr::ByteSlice;
use gix::hash;
use std::ops::Range;

const MAGIC_PREFIX: &str = "git-branch2 journal ";
/// The highest version that we know.
pub const VERSION: u64 = 2;
/// The first line of a journal of version 1, which every release can read.
pub const MAGIC: &[u8] = b"git-branch2 journal 1\n";
/// What replaces that line before the first record that moves a worktree.
pub const MAGIC_2: &[u8] = b"git-branch2 journal 2\n";
/// The bytes of a frame before its payload.
pub const HEADER_LEN: usize = 56;
/// The bytes of a frame after its payload.
pub const FOOTER_LEN: usize = 15;

const STATES: [(u8, RecordState); 4] = [
    (b'P', RecordState::Pending),
    (b'D', RecordState::Done),
    (b'I', RecordState::Interrupted),
    (b'A', RecordState::Abandoned),
];

/// The first byte of a frame, and the only one that is ever rewritten.
pub fn state_byte(state: RecordState) -> u8 {
    STATES.iter().find(|(_, known)| *known == state).map_or(b'P', |&(byte, _)| byte)
}

/// The first line of a frame.
#[derive(Clone, Copy)]
pub struct FrameHeader {
    pub state: RecordState,
    pub number: u64,
    pub time: u64,
    length: usize,
    checksum: u32,
}

impl FrameHeader {
    /// The header that `bytes` start with, if its checksum is right.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let [state, b' ', line @ .., b'\n'] = bytes.get(..HEADER_LEN)? else { return None };
        let (fields, header_checksum) = line.rsplit_once_str(" ")?;
        let hex = |text: &[u8]| u32::from_str_radix(text.to_str().ok()?, 16).ok();
        let [number, time, length, checksum] = fields.split_str(" ").collect::<Vec<_>>()[..] else {
            return None;
        };
        (hex(header_checksum)? == crc32fast::hash(fields)).then_some(Self {
            state: STATES.iter().find(|(byte, _)| byte == state)?.1,
            number: parse_number(number)?,
            time: parse_number(time)?,
            length: parse_number(length)
                .filter(|&length: &usize| length.checked_add(HEADER_LEN + FOOTER_LEN).is_some())?,
            checksum: hex(checksum)?,
        })
    }

    /// The length of header, payload and footer together.
    pub fn frame_len(&self) -> usize {
        HEADER_LEN + self.length + FOOTER_LEN
    }

    /// `frame` is this header's whole frame. `None` if its checksum or its footer is wrong.
    fn payload<'a>(&self, frame: &'a [u8]) -> Option<&'a [u8]> {
        let payload = frame.get(HEADER_LEN..HEADER_LEN + self.length)?;
        (crc32fast::hash(payload) == self.checksum && length_in_footer(frame) == Some(frame.len()))
            .then_some(payload)
    }

    /// The record in this header's whole `frame`, if it is valid.
    pub fn record(&self, frame: &[u8], hash: hash::Kind) -> Option<Record> {
        let record =
            Record { number: self.number, time: self.time, state: self.state, ..Record::default() };
        codec::decode(self.payload(frame)?, record, hash)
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

/// The first line to write when rewriting the journal that begins with `start`.
pub fn magic(start: &[u8]) -> &'static [u8] {
    if start.starts_with(MAGIC_2) { MAGIC_2 } else { MAGIC }
}

/// The version of a journal that is newer than any we know.
pub fn newer_version(start: &[u8]) -> Option<u64> {
    let digits = start.lines().next()?.strip_prefix(MAGIC_PREFIX.as_bytes())?;
    parse_number(digits).filter(|&version| version > VERSION)
}

/// A frame whose checksums are right.
pub struct Frame {
    pub header: FrameHeader,
    pub range: Range<usize>,
}

impl Frame {
    fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let header = FrameHeader::parse(&bytes[start..])?;
        let frame = bytes[start..].get(..header.frame_len())?;
        header.payload(frame).map(|_| Self { header, range: start..start + frame.len() })
    }

    /// `bytes` are the whole file. `None` if the payload is malformed.
    pub fn record(&self, bytes: &[u8], hash: hash::Kind) -> Option<Record> {
        self.header.record(&bytes[self.range.clone()], hash)
    }
}

/// What a journal's file holds.
pub struct Scan {
    /// The valid frames after the last damage.
    pub frames: Vec<Frame>,
    /// Where the first damage starts.
    pub damage: Option<usize>,
    /// Whether it ends in a write that was never finished.
    pub is_torn: bool,
}

/// Find the frames of a whole file.
pub fn scan(bytes: &[u8]) -> Scan {
    let mut scan = Scan { frames: Vec::new(), damage: None, is_torn: false };
    if !bytes.starts_with(magic(bytes)) && !MAGIC.starts_with(bytes) && !MAGIC_2.starts_with(bytes)
    {
        scan.damage = Some(0);
    }
    let mut at = MAGIC.len();
    while at < bytes.len() {
        if let Some(frame) = Frame::at(bytes, at) {
            at = frame.range.end;
            scan.frames.push(frame);
        } else if is_torn(&bytes[at..]) {
            scan.is_torn = true;
            break;
        } else {
            scan.damage.get_or_insert(at);
            scan.frames.clear();
            at += next_header(&bytes[at..]).unwrap_or(bytes.len());
        }
    }
    scan
}

/// Where the first header after the start of `rest` is. Zeroes may have replaced the newline.
fn next_header(rest: &[u8]) -> Option<usize> {
    let starts = memchr::memchr2_iter(b'\n', 0, rest).map(|end| end + 1);
    starts.into_iter().find(|&start| FrameHeader::parse(&rest[start..]).is_some())
}

/// Whether `rest`, which starts with no valid frame, is the last write cut short. A power cut can
/// also leave a file's length without its contents, which then read as zeroes.
fn is_torn(rest: &[u8]) -> bool {
    let lacks_footer = length_in_footer(rest).is_none();
    match FrameHeader::parse(rest) {
        // The file ends inside the frame.
        Some(header) if header.frame_len() > rest.len() => lacks_footer,
        // The frame has its full length, but its change never finished.
        Some(header)
            if header.frame_len() == rest.len() && header.state == RecordState::Pending =>
        {
            true
        }
        // The last frame ends in zeroes.
        Some(_) => rest.ends_with(&[0]) && next_header(rest).is_none(),
        // Not even the header was written whole.
        None => lacks_footer && next_header(rest).is_none(),
    }
}
