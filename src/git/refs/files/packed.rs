//! `packed-refs`: searched in place, and rewritten by copying all that does not change.

use crate::base::files::{self, Contents};
use crate::base::sys::{self, fs::Stamp};
use crate::base::{Error, Result};
use crate::git::objects::parse;
use crate::git::refs::{Referent, Stored};
use bstr::ByteSlice;
use gix::{ObjectId, hash};
use std::ops::Range;
use std::path::{Path, PathBuf};

const HEADER: &str = "# pack-refs with:";

/// A snapshot of the file.
pub struct Packed {
    path: PathBuf,
    hash: hash::Kind,
    /// Always sorted, and with a header that says so.
    data: Contents,
    /// Where the records begin.
    start: usize,
    stamp: Option<Stamp>,
}

struct Record<'a> {
    name: &'a [u8],
    /// Includes the line with the peeled value.
    span: Range<usize>,
}

impl Packed {
    /// A missing file is an empty one.
    pub fn open(path: &Path, hash: hash::Kind) -> Result<Self> {
        let read = || {
            let file = sys::fs::open(path)?;
            Ok((Contents::of_replaceable(&file)?, Some(Stamp::of_file(&file)?)))
        };
        let (data, stamp) = read().or_else(|error| match files::is_absent(&error) {
            true => Ok((Contents::Read(Vec::new()), None)),
            false => Err(fatal!("couldn't read {}: {}", path, error)),
        })?;
        Ok(Self { stamp, ..Self::parse(path, data, hash)? })
    }

    /// Take `data` as the contents of `path`.
    pub fn parse(path: &Path, mut data: Contents, hash: hash::Kind) -> Result<Self> {
        if data.is_empty() {
            data = Contents::Read(format!("{HEADER} peeled fully-peeled sorted \n").into());
        }
        let mut packed = Self { path: path.to_owned(), hash, data, start: 0, stamp: None };
        if !packed.data.ends_with(b"\n") {
            return Err(packed.bad_line(packed.line_start(packed.data.len())));
        }
        let mut traits = Vec::new();
        if packed.data[0] == b'#' {
            packed.start = packed.line_end(0);
            let header = packed.data[..packed.start - 1].strip_prefix(HEADER.as_bytes());
            traits = header.ok_or_else(|| packed.bad_line(0))?.to_vec();
        }
        if !traits.fields().any(|word| word == b"sorted") {
            let mut records: Vec<_> = packed.records(packed.start).collect::<Result<_>>()?;
            records.sort_by_key(|record| record.name);
            let mut sorted = Vec::from(bformat!("{}{} sorted \n", HEADER, traits.trim_ascii_end()));
            let start = sorted.len();
            records.into_iter().for_each(|record| sorted.extend(&packed.data[record.span]));
            (packed.data, packed.start) = (Contents::Read(sorted), start);
        }
        Ok(packed)
    }

    /// Whether the file is still the one that was read.
    pub fn is_current(&self) -> bool {
        Stamp::of_path(&self.path).ok() == self.stamp
    }

    fn line_start(&self, at: usize) -> usize {
        memchr::memrchr(b'\n', &self.data[..at]).map_or(0, |newline| newline + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        memchr::memchr(b'\n', &self.data[at..]).map_or(self.data.len(), |newline| at + newline + 1)
    }

    #[cold]
    fn bad_line(&self, at: usize) -> Error {
        let line = &self.data[at..self.line_end(at)];
        let (fault, line) =
            line.strip_suffix(b"\n").map_or(("unterminated", line), |line| ("unexpected", line));
        let shown = if line.len() < 80 { line.into() } else { bformat!("{}...", line[..75]) };
        fatal!("{} line in {}: {}", fault, self.path, shown)
    }

    fn record(&self, at: usize) -> Result<Record<'_>> {
        let data = &self.data[..];
        let mut end = self.line_end(at);
        let Some([b' ', name @ .., b'\n']) =
            data[at..end].get(self.hash.len_in_hex()..).filter(|rest| rest.len() > 2)
        else {
            return Err(self.bad_line(at));
        };
        if data.get(end) == Some(&b'^') {
            match parse::leading_id(&data[end + 1..], self.hash) {
                Some((_, [b'\n', rest @ ..])) => end = data.len() - rest.len(),
                _ => return Err(self.bad_line(end)),
            }
        }
        Ok(Record { name, span: at..end })
    }

    fn records(&self, mut at: usize) -> impl Iterator<Item = Result<Record<'_>>> {
        std::iter::from_fn(move || {
            let record = (at < self.data.len()).then(|| self.record(at))?;
            at = record.as_ref().map_or(usize::MAX, |record| record.span.end);
            Some(record)
        })
    }

    fn id(&self, record: &Record) -> Result<ObjectId> {
        let id = parse::leading_id(&self.data[record.span.start..], self.hash);
        id.map(|(id, _)| id).ok_or_else(|| self.bad_line(record.span.start))
    }

    /// The record of `name`, or else where it would go.
    fn search(&self, name: &[u8]) -> Result<Result<Record<'_>, usize>> {
        let (mut low, mut high) = (self.start, self.data.len());
        while low < high {
            let mut at = self.line_start(low.midpoint(high));
            if self.data[at] == b'^' && at > low {
                at = self.line_start(at - 1);
            }
            let record = self.record(at)?;
            match record.name.cmp(name) {
                std::cmp::Ordering::Equal => return Ok(Ok(record)),
                std::cmp::Ordering::Less => low = record.span.end,
                std::cmp::Ordering::Greater => high = at,
            }
        }
        self.check_neighbours(name, low).map(|()| Err(low))
    }

    /// A search that one damaged name has misled ends beside it. The record beyond gives it away.
    fn check_neighbours(&self, name: &[u8], at: usize) -> Result<()> {
        let previous = |end: usize| {
            let line = (end > self.start).then(|| self.line_start(end - 1))?;
            let is_peeled = self.data[line] == b'^' && line > self.start;
            Some(if is_peeled { self.line_start(line - 1) } else { line })
        };
        if let Some(near) = previous(at)
            && let Some(far) = previous(near)
            && self.record(far)?.name >= name
        {
            return Err(self.bad_line(near));
        }
        match self.records(at).nth(1).transpose()? {
            Some(far) if far.name <= name => Err(self.bad_line(at)),
            _ => Ok(()),
        }
    }

    /// The value of `name`.
    pub fn find(&self, name: &[u8]) -> Result<Option<ObjectId>> {
        self.search(name)?.ok().map(|record| self.id(&record)).transpose()
    }

    /// The same as a store gives it.
    pub fn stored(&self, name: &[u8]) -> Result<Option<Stored>> {
        let id = if name.starts_with(b"refs/") { self.find(name)? } else { None };
        Ok(id.map(|id| Stored { target: Some(Referent::Object(id)), packed: true }))
    }

    /// Visit the refs that start with `prefix`, in order.
    pub fn for_each(
        &self,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8], ObjectId) -> Result<()>,
    ) -> Result<()> {
        let start = self.search(prefix)?.map_or_else(|at| at, |record| record.span.start);
        let mut records = self.records(start);
        while let Some(record) = records.next().transpose()? {
            if !record.name.starts_with(prefix) {
                // A damaged name must not hide the refs after it.
                let hides =
                    records.next().transpose()?.is_some_and(|next| next.name.starts_with(prefix));
                return if hides { Err(self.bad_line(record.span.start)) } else { Ok(()) };
            }
            visit(record.name, self.id(&record)?)?;
        }
        Ok(())
    }

    /// The file with these refs set or removed, or `None` if that is how it is.
    pub fn with(&self, changes: &[(&[u8], Option<ObjectId>)]) -> Result<Option<Vec<u8>>> {
        let mut changes = changes.to_vec();
        changes.sort_unstable();
        let (mut out, mut copied) = (Vec::new(), 0);
        for (name, id) in changes {
            let (old, span) = match self.search(name)? {
                Ok(record) => (Some(self.id(&record)?), record.span),
                Err(at) => (None, at..at),
            };
            if old != id {
                let kept =
                    self.data.get(copied..span.start).ok_or_else(|| self.bad_line(span.start))?;
                out.reserve(self.data.len() - copied);
                out.extend_from_slice(kept);
                out.extend(id.iter().flat_map(|id| Vec::from(bformat!("{} {}\n", id, name))));
                copied = span.end;
            }
        }
        Ok((copied > 0).then(|| {
            out.extend_from_slice(&self.data[copied..]);
            out
        }))
    }
}
