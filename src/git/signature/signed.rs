//! Separates a commit's signature from the payload that it covers; see gitformat-signature(5).
//!
//! A commit can be signed once for each hash, in `gpgsig` and `gpgsig-sha256`, and neither header
//! is part of the payload. gix's own split would leave the other hash's header in.

use crate::git::text::header;
use bstr::ByteSlice;
use gix::hash;

/// The two parts of a signed commit.
pub struct Signed {
    pub signature: Vec<u8>,
    pub payload: Vec<u8>,
}

/// Whether `commit` has a signature for a repository that uses `hash`.
pub fn is_signed(commit: &[u8], hash: hash::Kind) -> bool {
    header::field(commit, header_name(hash)).is_some()
}

fn header_name(hash: hash::Kind) -> &'static str {
    if hash == hash::Kind::Sha256 { "gpgsig-sha256" } else { "gpgsig" }
}

impl Signed {
    /// `None` if `commit` has no signature for `hash`.
    pub fn split(commit: &[u8], hash: hash::Kind) -> Option<Self> {
        let (mut signature, mut payload) = (Vec::new(), Vec::new());
        let mut rest = commit;
        while !rest.is_empty() && !rest.starts_with(b"\n") {
            let header;
            (header, rest) = split_first_header(rest);
            if let Some([b' ', value @ ..]) = header.strip_prefix(header_name(hash).as_bytes()) {
                signature.extend(value.replace("\n ", "\n"));
            } else if !header.starts_with(b"gpgsig") {
                payload.extend(header);
            }
        }
        payload.extend(rest);
        (!signature.is_empty()).then_some(Self { signature, payload })
    }
}

/// A header is one line and the lines after it that start with a space.
fn split_first_header(text: &[u8]) -> (&[u8], &[u8]) {
    let mut line_ends = text.find_iter("\n").map(|newline| newline + 1);
    text.split_at(line_ends.find(|&end| text.get(end) != Some(&b' ')).unwrap_or(text.len()))
}
