//! Words as a shell reads them.

use super::bytes::is_space;
use bstr::ByteSlice;

/// `word` in single quotes, as git writes it.
pub fn quote_always(word: &[u8]) -> Vec<u8> {
    gix::quote::single(word.into()).into()
}

/// `word` as git shows it in a message: in quotes unless `sh` takes every byte literally.
pub fn quote_like_git(word: &[u8]) -> Vec<u8> {
    if is_made_of(word, b"+,-./:=@_^") { word.to_vec() } else { quote_always(word) }
}

/// `word` as it can be typed in sh, bash, zsh and fish alike.
pub fn quote(word: &[u8]) -> Vec<u8> {
    // zsh expands `=x` to the path of the program `x`, also after the `=` or `:` of an assignment.
    // With its extended globs `^` is a pattern.
    let names_program =
        word.starts_with(b"=") || word.contains_str("==") || word.contains_str(":=");
    if is_made_of(word, b"+,-./:=@_") && !names_program {
        return word.to_vec();
    }
    // fish reads a backslash even between single quotes, so `a\b` becomes `'a'\\'b'`.
    bstr::join(r"\\", word.split_str(r"\").map(quote_always))
}

fn is_made_of(word: &[u8], punctuation: &[u8]) -> bool {
    !word.is_empty()
        && word.iter().all(|byte| byte.is_ascii_alphanumeric() || punctuation.contains(byte))
}

/// Undo [`quote_always`] at the start of `text`, and return what follows.
pub fn unquote(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut rest = text.strip_prefix(b"'")?;
    let mut word = Vec::new();
    loop {
        let end = memchr::memchr(b'\'', rest)?;
        word.extend(&rest[..end]);
        match &rest[end + 1..] {
            [b'\\', byte @ (b'\'' | b'!'), b'\'', more @ ..] => {
                word.push(*byte);
                rest = more;
            }
            after => return Some((word, after)),
        }
    }
}

/// Split an alias into words. The error is git's name for the fault.
pub fn split(line: &[u8]) -> Result<Vec<Vec<u8>>, &'static str> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && is_space(byte) {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\'' | b'"' if quote.is_none() => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            b'\\' if quote != Some(b'\'') => word.push(bytes.next().ok_or("cmdline ends with \\")?),
            _ => word.push(byte),
        }
    }
    words.extend(word);
    quote.map_or(Ok(words), |_| Err("unclosed quote"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backslash_stands_outside_the_quotes_except_in_gits_form() {
        assert_eq!(quote(br"\a'!\\").as_bstr(), r"''\\'a'\'''\!''\\''\\''");
        assert_eq!(quote_always(br"\a'!").as_bstr(), r"'\a'\'''\!''");
    }

    #[test]
    fn a_quoted_word_splits_back_into_itself() {
        for word in ["plain", "", "it's $(x) `y`!", "a\\b \"c\""] {
            assert_eq!(split(&quote(word.as_bytes())), Ok(vec![word.into()]));
        }
    }
}
