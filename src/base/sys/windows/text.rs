//! Between our bytes, which are UTF-8, and the UTF-16 of Windows.

use bstr::ByteSlice;
use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::OsStringExt;
use std::path::Path;

/// What stands between the directories of a variable such as `PATH`.
pub const LIST_SEPARATOR: u8 = b';';

/// `bytes` as the system's string. A byte that is not UTF-8 is read as Latin-1.
pub fn os_str(bytes: &[u8]) -> &OsStr {
    match str::from_utf8(bytes) {
        Ok(text) => text.as_ref(),
        // Such names are rare, and owning the result would burden every caller on every system.
        Err(_) => OsString::from_wide(&widen(bytes)).leak(),
    }
}

fn widen(mut bytes: &[u8]) -> Vec<u16> {
    let mut wide = Vec::new();
    while let [first, after_first @ ..] = bytes {
        bytes = match (bstr::decode_utf8(bytes), bytes) {
            ((Some(letter), length), _) => {
                wide.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
                &bytes[length..]
            }
            // Half a surrogate pair, which a file's name may hold, as Rust encodes it.
            (_, [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, rest @ ..]) => {
                wide.push(0xd000 | (u16::from(high & 0x3f) << 6) | u16::from(low & 0x3f));
                rest
            }
            _ => {
                wide.push(u16::from(*first));
                after_first
            }
        };
    }
    wide
}

/// `path` as git prints and stores it: with forward slashes.
pub fn path_bytes(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    if bytes.contains(&b'\\') { bytes.replace(r"\", "/").into() } else { bytes.into() }
}

/// The text that a call has left in `buffer`, up to its NUL.
pub(super) fn narrowed(buffer: &[u16]) -> String {
    String::from_utf16_lossy(buffer.split(|&unit| unit == 0).next().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_of_windows_survives_the_way_through_bytes() {
        for wide in [&[0x61, 0xe9, 0x65e5, 0xd83d, 0xde00][..], &[0x61, 0xd800, 0x62], &[0xdfff]] {
            let name = OsString::from_wide(wide);
            assert_eq!(os_str(name.as_encoded_bytes()), name);
        }
        assert_eq!(os_str(b"caf\xe9"), "café");
    }

    #[test]
    fn paths_are_shown_with_forward_slashes() {
        assert_eq!(*path_bytes(r"\\host\share\é/x".as_ref()), *"//host/share/é/x".as_bytes());
    }
}
