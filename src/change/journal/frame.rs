//! How records lie in the file: framed, so that the last can be found from the end, and summed, so
//! that a torn write can be told from damage.

use super::{Record, RecordState, codec};
use crate::base::bytes::parse_number;
use bstr::ByteSlice;
use gix::hash;
use std::ops::Range;

const TITLE: &str = "git-branch2 journal ";
/// The highest version that we know.
pub const VERSION: u64 = 2;
/// The first line of a journal, which earlier releases can share.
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
pub struct FrameHead {
    pub state: RecordState,
    pub number: u64,
    pub time: u64,
    length: usize,
    sum: u32,
}

impl FrameHead {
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

    /// `frame` is this header's whole frame. `None` if its sum or its footer is wrong.
    fn payload<'a>(&self, frame: &'a [u8]) -> Option<&'a [u8]> {
        let payload = frame.get(HEADER_LEN..HEADER_LEN + self.length)?;
        (crc32fast::hash(payload) == self.sum && length_in_footer(frame) == Some(frame.len()))
            .then_some(payload)
    }

    /// The record in this header's whole `frame`, if it is sound.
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

/// The first line for a journal that keeps the records of the one which begins with `start`.
pub fn magic(start: &[u8]) -> &'static [u8] {
    if start.starts_with(MAGIC_2) { MAGIC_2 } else { MAGIC }
}

/// The version of a journal that is newer than any we know.
pub fn newer_version(start: &[u8]) -> Option<u64> {
    let digits = start.lines().next()?.strip_prefix(TITLE.as_bytes())?;
    parse_number(digits).filter(|&version| version > VERSION)
}

/// A frame whose sums are right.
pub struct Frame {
    pub header: FrameHead,
    pub place: Range<usize>,
}

impl Frame {
    fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let header = FrameHead::parse(&bytes[start..])?;
        let frame = bytes[start..].get(..header.frame_len())?;
        header.payload(frame).map(|_| Self { header, place: start..start + frame.len() })
    }

    /// `bytes` are the whole file. `None` if the payload makes no sense.
    pub fn record(&self, bytes: &[u8], hash: hash::Kind) -> Option<Record> {
        self.header.record(&bytes[self.place.clone()], hash)
    }
}

/// What a journal's file holds.
pub struct Scan {
    /// The sound frames after the last damage.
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
            at = frame.place.end;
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
    starts.into_iter().find(|&start| FrameHead::parse(&rest[start..]).is_some())
}

/// Whether `rest`, which starts with no sound frame, is the last write cut short. A power cut can
/// also leave a file's length without its contents, which then read as zeroes.
fn is_torn(rest: &[u8]) -> bool {
    let lacks_footer = length_in_footer(rest).is_none();
    match FrameHead::parse(rest) {
        Some(header) if header.frame_len() > rest.len() => lacks_footer,
        Some(header)
            if header.frame_len() == rest.len() && header.state == RecordState::Pending =>
        {
            true
        }
        Some(_) => rest.ends_with(&[0]) && next_header(rest).is_none(),
        None => lacks_footer && next_header(rest).is_none(),
    }
}
