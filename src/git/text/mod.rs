//! Git's conventions for text, as pure functions of bytes.

pub mod encoding;
pub mod header;
pub mod message;
pub mod trailers;

/// Git reads most of an object as a C string.
pub fn until_nul(text: &[u8]) -> &[u8] {
    until(text, 0)
}

/// What precedes the first `stop`, or all of `text`.
pub fn until(text: &[u8], stop: u8) -> &[u8] {
    memchr::memchr(stop, text).map_or(text, |end| &text[..end])
}
