//! Commits written in an encoding other than UTF-8.

use super::header;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::borrow::Cow;

/// `object` in UTF-8, without its `encoding` line. Unchanged if that line names no known
/// encoding, or the text is not valid in it.
pub fn to_utf8(object: &[u8]) -> Cow<'_, [u8]> {
    let Some(text) = header::field(object, "encoding").and_then(|label| decode(object, label))
    else {
        return Cow::Borrowed(object);
    };
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    if let Some(index) = lines.iter().position(|line| line.starts_with("encoding ")) {
        lines.remove(index);
    }
    Cow::Owned(lines.concat().into_bytes())
}

fn decode(text: &[u8], label: &[u8]) -> Option<String> {
    let label = str::from_utf8(label).ok()?.to_ascii_lowercase();
    // encoding_rs knows the web's names, and commits bear iconv's.
    let web_label = match label.as_str() {
        "ascii" | "us-ascii" | "ansi_x3.4-1968" => return None,
        "latin-1" => "latin1",
        "eucjp" => "euc-jp",
        "euckr" | "cp949" => "euc-kr",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp950" => "big5",
        "cp874" => "windows-874",
        other => other,
    };
    let encoding = Encoding::for_label_no_replacement(web_label.as_bytes())
        .filter(|encoding| ![UTF_8, UTF_16BE, UTF_16LE].contains(encoding))?;
    let decoded = encoding.decode_without_bom_handling_and_without_replacement(text)?;
    // The web reads Latin-1 and two other ISO sets as the Windows code pages that extend them.
    let is_code_page = web_label.starts_with("windows") || web_label.contains("cp125");
    if encoding.name().starts_with("windows") && !is_code_page {
        let restore = |(&byte, wide)| if byte < 0xa0 { char::from(byte) } else { wide };
        return Some(text.iter().zip(decoded.chars()).map(restore).collect());
    }
    Some(decoded.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use bstr::ByteSlice;

    fn commit(label: &str, message: &[u8]) -> Vec<u8> {
        [b"tree t\nencoding ", label.as_bytes(), b"\n\n", message].concat()
    }

    #[test]
    fn a_commit_is_decoded_by_its_header() {
        for (label, message, expected) in [
            ("ISO-8859-1", &b"\xe9\x80"[..], "é\u{80}"),
            ("CP1252", b"\xe9\x80", "é€"),
            ("ISO-8859-9", b"\xf0\x80", "ğ\u{80}"),
            ("eucJP", b"\xa4\xa2", "あ"),
            ("ISO-2022-JP", b"\x1b$B$\"\x1b(B", "あ"),
        ] {
            assert_eq!(
                to_utf8(&commit(label, message)).as_bstr(),
                &*format!("tree t\n\n{expected}")
            );
        }
    }

    #[test]
    fn what_cannot_be_decoded_is_left_alone() {
        for label in ["nonsense", "UTF-8", "US-ASCII", "EUC-JP"] {
            let object = commit(label, b"\xe9");
            assert_eq!(to_utf8(&object), object);
        }
    }
}
