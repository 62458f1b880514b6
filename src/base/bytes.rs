//! Formatting that keeps bytes as they are. `format!` would replace what is not UTF-8.

use super::sys;
use bstr::{BStr, BString, ByteSlice};
use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Like `format!` with bare `{}` holes, but yields a [`BString`].
#[macro_export]
macro_rules! bformat {
    ($template:expr $(, $piece:expr)* $(,)?) => {
        $crate::base::bytes::fill($template, &[$(&&$piece),*])
    };
}

/// A value that can fill a hole of [`bformat!`].
pub trait Piece {
    fn append_to(&self, out: &mut Vec<u8>);
}

/// What [`bformat!`] expands to.
pub fn fill(template: &str, pieces: &[&dyn Piece]) -> BString {
    let mut out = Vec::with_capacity(template.len() + 32);
    let mut rest = template;
    for piece in pieces {
        debug_assert!(rest.contains("{}"), "too few holes in {template:?}");
        let (literal, tail) = rest.split_once("{}").unwrap_or((rest, ""));
        out.extend_from_slice(literal.as_bytes());
        piece.append_to(&mut out);
        rest = tail;
    }
    out.extend_from_slice(rest.as_bytes());
    out.into()
}

macro_rules! pieces {
    ($($type:ty),+ => |$value:ident, $out:ident| $body:expr) => {$(
        impl Piece for $type {
            fn append_to(&self, $out: &mut Vec<u8>) {
                let $value = self;
                $body
            }
        }
    )+};
}

pieces!(str, String, [u8], Vec<u8>, BStr, BString, Cow<'_, [u8]>, Cow<'_, BStr>
    => |value, out| out.extend_from_slice(value.as_bytes()));
pieces!(OsStr, OsString => |value, out| out.extend_from_slice(sys::bytes(value)));
pieces!(Path, PathBuf => |value, out| out.extend_from_slice(&sys::path_bytes(value)));
pieces!(char, u8, u16, u32, u64, usize, i32, i64, gix::ObjectId, gix::oid, gix::objs::Kind, gix::Error
    => |value, out| write!(out, "{value}").expect("a Vec accepts every write"));
pieces!(std::io::Error => |value, out| out.extend(sys::fs::describe(value).bytes()));

impl<T: Piece + ?Sized> Piece for &T {
    fn append_to(&self, out: &mut Vec<u8>) {
        (**self).append_to(out);
    }
}

/// Append `id` in hex, without the cost of `Display`.
pub fn push_hex(out: &mut Vec<u8>, id: &gix::oid) {
    out.extend(id.hex_to_buf(&mut gix::hash::Kind::hex_buf()).as_bytes());
}

/// Git's idea of white space, which leaves out form feed and vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Without leading [white space](is_space).
pub fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&b| is_space(b)).count()..]
}

/// Without trailing [white space](is_space).
pub fn trim_end(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(|&&b| is_space(b)).count()]
}

/// Without [white space](is_space) at either end.
pub fn trim(text: &[u8]) -> &[u8] {
    trim_end(trim_start(text))
}

/// The whole of `text` as a decimal number.
pub fn parse_number<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    text.to_str().ok()?.parse().ok()
}

/// Split after the leading run of decimal digits.
pub fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count())
}

/// How many bytes both start with.
pub fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    const BLOCK: usize = 64;
    let blocks = left.as_chunks::<BLOCK>().0.iter().zip(right.as_chunks::<BLOCK>().0);
    // Unlike `==`, this compiles to a few vector instructions and no call.
    let differences = |left: &[u8; BLOCK], right: &[u8; BLOCK]| {
        left.iter().zip(right).fold(0, |sum, (left, right)| sum | (left ^ right))
    };
    let common = blocks.take_while(|(left, right)| differences(left, right) == 0).count() * BLOCK;
    common + left[common..].iter().zip(&right[common..]).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    #[test]
    fn bytes_pass_through_and_holes_in_values_stay_text() {
        let name = b"caf\xe9 {}".as_slice();
        assert_eq!(bformat!("'{}' is {}", name, 3), b"'caf\xe9 {}' is 3".as_slice());
    }

    #[test]
    fn system_errors_read_as_git_prints_them() {
        let error = std::fs::File::open("no such file").unwrap_err();
        assert_eq!(bformat!("{}", error), "No such file or directory");
    }
}
