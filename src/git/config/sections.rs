//! Whole `[branch "…"]` sections: a header, and every line up to the next.

use super::syntax::{BYTE_ORDER_MARK, BadLine, Token, Tokens, end_line, header};
use crate::base::bytes::trim_start;
use bstr::{BString, ByteSlice};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// A section's text, and where in its file it began.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    pub branch: BString,
    pub offset: usize,
    pub text: BString,
}

struct Span {
    /// The branch whose keys are read from this section.
    branch: Option<BString>,
    /// The branch as git's rename, copy and delete see it. They compare the header as written, so
    /// they pass over `[Branch "x"]` and a name with `]`.
    written: Option<BString>,
    whole: Range<usize>,
    header_end: usize,
    /// Where an entry on the header's own line starts.
    inline_entry: Option<usize>,
}

fn spans(text: &[u8]) -> Result<Vec<Span>, BadLine> {
    let mut spans: Vec<Span> = Vec::new();
    for token in Tokens::new(text) {
        match token? {
            (Token::Header { name, quoted }, span) => {
                let start = text[..span.start].rfind_not_byteset(b" \t\r").map_or(0, |at| at + 1);
                let branch = name.strip_prefix(b"branch.").map(BString::from);
                let inner = &text[span.start + 1..span.end - 1];
                let written = match quoted {
                    true => branch
                        .clone()
                        .filter(|name| inner.starts_with(b"branch") && !name.contains(&b']')),
                    false => inner.strip_prefix(b"branch.").map(BString::from),
                };
                if let Some(previous) = spans.last_mut() {
                    previous.whole.end = start;
                }
                spans.push(Span {
                    branch,
                    written,
                    whole: start..text.len(),
                    header_end: span.end,
                    inline_entry: None,
                });
            }
            (Token::Entry { .. }, span) => {
                if let Some(last) = spans.last_mut().filter(|last| last.inline_entry.is_none())
                    && text[last.header_end..span.start].iter().all(|byte| b" \t\r".contains(byte))
                {
                    last.inline_entry = Some(span.start);
                }
            }
            _ => {}
        }
    }
    Ok(spans)
}

/// Copy `text`, letting `replace` write each section that `chosen` picks.
fn rewrite(
    text: &[u8],
    chosen: impl Fn(&Span) -> bool,
    replace: impl Fn(&Span, &mut Vec<u8>),
) -> Result<Vec<u8>, BadLine> {
    let (mut out, mut copied) = (Vec::with_capacity(text.len()), 0);
    for span in spans(text)?.iter().filter(|span| chosen(span)) {
        out.extend(&text[copied..span.whole.start]);
        replace(span, &mut out);
        copied = span.whole.end;
    }
    out.extend(&text[copied..]);
    Ok(out)
}

fn is_named(name: &Option<BString>, names: &FxHashSet<&BString>) -> bool {
    name.as_ref().is_some_and(|name| names.contains(name))
}

/// What follows the header: the rest of its line, and the lines below.
fn contents<'a>(text: &'a [u8], span: &Span) -> (&'a [u8], &'a [u8]) {
    let after = &text[span.header_end..span.whole.end];
    let (line, below) = after.split_at(after.find_byte(b'\n').map_or(after.len(), |at| at + 1));
    (trim_start(line), below)
}

/// `text` without the sections of `branches`.
pub(super) fn remove(text: &[u8], branches: &[BString]) -> Result<Vec<u8>, BadLine> {
    let branches = branches.iter().collect();
    rewrite(text, |span| is_named(&span.written, &branches), |_, _| ())
}

/// `text` with the sections of `from` under the name `to`.
pub(super) fn rename(text: &[u8], from: &BString, to: &BString) -> Result<Vec<u8>, BadLine> {
    rewrite(
        text,
        |span| span.written.as_ref() == Some(from),
        |span, out| {
            let (line, below) = contents(text, span);
            out.extend(
                [&header(to)[..], if line.is_empty() { &b""[..] } else { b"\t" }, line, below]
                    .concat(),
            );
        },
    )
}

/// `text` with a copy for `to` after each section of `from`.
pub(super) fn copy(text: &[u8], from: &BString, to: &BString) -> Result<Vec<u8>, BadLine> {
    rewrite(
        text,
        |span| span.written.as_ref() == Some(from),
        |span, out| {
            out.extend(&text[span.whole.clone()]);
            end_line(out);
            out.extend(header(to));
            match span.inline_entry {
                Some(entry) => out.extend([b"\t", &text[entry..span.whole.end]].concat()),
                None => out.extend(contents(text, span).1),
            }
            end_line(out);
        },
    )
}

/// Every branch's sections, in order.
pub fn of_branches(text: &[u8]) -> Result<Vec<Section>, BadLine> {
    let section = |span: Span| {
        Some(Section {
            branch: span.branch?,
            offset: span.whole.start,
            text: text[span.whole].into(),
        })
    };
    Ok(spans(text)?.into_iter().filter_map(section).collect())
}

/// The texts of `sections`, by branch.
pub fn texts_by_branch(sections: &[Section]) -> FxHashMap<&BString, Vec<&BString>> {
    let mut texts = FxHashMap::<_, Vec<_>>::default();
    sections
        .iter()
        .for_each(|section| texts.entry(&section.branch).or_default().push(&section.text));
    texts
}

/// Each section goes back to its old offset, or to the next boundary if the file has changed.
pub(super) fn restore(
    text: &[u8],
    branches: &[BString],
    sections: &[Section],
) -> Result<Vec<u8>, BadLine> {
    let branches = branches.iter().collect();
    let rest = rewrite(text, |span| is_named(&span.branch, &branches), |_, _| ())?;
    let boundaries = spans(&rest)?.into_iter().map(|span| span.whole.start).chain([rest.len()]);
    let mut sections: Vec<_> = sections.iter().collect();
    sections.sort_by_key(|section| std::cmp::Reverse(section.offset));
    let (mut out, mut copied) = (Vec::new(), 0);
    for boundary in boundaries {
        out.extend(&rest[copied..boundary]);
        copied = boundary;
        let is_end = boundary == rest.len();
        while let Some(section) = sections.pop_if(|section| section.offset <= out.len() || is_end) {
            if section.offset != out.len() || !(out.ends_with(b"]") || out == BYTE_ORDER_MARK) {
                end_line(&mut out);
            }
            out.extend(section.text.iter());
            if !is_end && !out.ends_with(b"]") {
                end_line(&mut out);
            }
        }
    }
    Ok(out)
}
