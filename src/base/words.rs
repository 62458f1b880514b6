//! Words as a shell reads them.

use super::bytes::is_space;

/// `word` in single quotes.
pub fn quote_always(word: &[u8]) -> Vec<u8> {
    let mut quoted = vec![b'\''];
    for &byte in word {
        match byte {
            b'\'' | b'!' => quoted.extend([b'\'', b'\\', byte, b'\'']),
            _ => quoted.push(byte),
        }
    }
    quoted.push(b'\'');
    quoted
}

/// `word` as it must be typed: in quotes unless every byte is harmless.
pub fn quote(word: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"+,-./:=@_^".contains(byte);
    if !word.is_empty() && word.iter().all(is_plain) { word.to_vec() } else { quote_always(word) }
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
    fn a_quoted_word_splits_back_into_itself() {
        for word in ["plain", "", "it's $(x) `y`!", "a\\b \"c\""] {
            assert_eq!(split(&quote(word.as_bytes())), Ok(vec![word.into()]));
        }
    }
}
