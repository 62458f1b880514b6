//! Words as a shell reads them.

use super::bytes::is_space;
use super::sys::System;
use bstr::{BString, ByteSlice};

/// `word` in single quotes, as git writes it.
pub fn quote_always(word: &[u8]) -> Vec<u8> {
    gix::quote::single(word.into()).into()
}

/// `word` as git shows it in a message: in quotes unless `sh` takes every byte literally.
pub fn quote_like_git(word: &[u8]) -> Vec<u8> {
    if is_made_of(word, b"+,-./:=@_^") { word.to_vec() } else { quote_always(word) }
}

/// `word` as it can be typed in the shells of this system. Sh always reads it rightly.
pub fn quote(word: &[u8]) -> Vec<u8> {
    quote_on(System::CURRENT, word)
}

fn quote_on(system: System, word: &[u8]) -> Vec<u8> {
    let for_windows = (system == System::Windows).then(|| quote_for_windows(word)).flatten();
    for_windows.unwrap_or_else(|| quote_for_unix(word))
}

/// For cmd, PowerShell and Git Bash alike, which agree on double quotes. `None` if one of them
/// would expand or drop something even there.
fn quote_for_windows(word: &[u8]) -> Option<Vec<u8>> {
    // PowerShell splits `-a.b` in two.
    let is_split = matches!(word, [b'-', next, ..] if *next != b'-') && word.contains(&b'.');
    if is_made_of(word, b"+-./:=_") && !is_split {
        return Some(word.to_vec());
    }
    let is_literal = |letter: char| !letter.is_control() && !"$`\"\\%!“”„\u{fffd}".contains(letter);
    (!word.is_empty() && word.chars().all(is_literal)).then(|| [b"\"", word, b"\""].concat())
}

/// For sh, bash, zsh and fish alike.
fn quote_for_unix(word: &[u8]) -> Vec<u8> {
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

/// `command`, whose words are [quoted](quote), for the user to paste. If only one of this system's
/// shells can read it, a comment names that.
pub fn to_paste(command: impl Into<BString>) -> BString {
    to_paste_on(System::CURRENT, command.into())
}

fn to_paste_on(system: System, command: BString) -> BString {
    let mut outside_double_quotes = command.split_str("\"").step_by(2);
    let needs_sh =
        command.contains(&b'$') || outside_double_quotes.any(|part| part.contains(&b'\''));
    if system == System::Windows && needs_sh {
        bformat!("{}  # in Git Bash", command)
    } else {
        command
    }
}

/// `text` as a line that does nothing when it is pasted among commands.
pub fn comment(text: &[u8]) -> BString {
    comment_on(System::CURRENT, text)
}

fn comment_on(system: System, text: &[u8]) -> BString {
    // cmd knows no `#`. It only complains, unless the text has an operator outside double quotes.
    match system == System::Windows && text.find_byteset("&|<>").is_some() {
        true => bformat!("# \"{}\"", text.replace("\"", "'")),
        false => bformat!("# {}", text),
    }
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
        assert_eq!(quote_for_unix(br"\a'!\\").as_bstr(), r"''\\'a'\'''\!''\\''\\''");
        assert_eq!(quote_always(br"\a'!").as_bstr(), r"'\a'\'''\!''");
    }

    #[test]
    fn a_quoted_word_splits_back_into_itself() {
        for word in ["plain", "", "it's $(x) `y`!", "a\\b \"c\""] {
            for system in [System::Other, System::Windows] {
                assert_eq!(split(&quote_on(system, word.as_bytes())), Ok(vec![word.into()]));
            }
        }
    }

    #[test]
    fn a_command_suits_every_shell_of_windows_or_names_the_one_that_it_is_for() {
        let shown = |word: &str| {
            let word = quote_on(System::Windows, word.as_bytes());
            to_paste_on(System::Windows, bformat!("git {}", word))
        };
        assert_eq!(shown("C:/src/a.b"), "git C:/src/a.b");
        assert_eq!(shown("--merged=v1.2"), "git --merged=v1.2");
        assert_eq!(shown("-uv1.2"), "git \"-uv1.2\"");
        assert_eq!(shown("C:/Zoë's files"), "git \"C:/Zoë's files\"");
        assert_eq!(shown("@a&b"), "git \"@a&b\"");
        assert_eq!(shown("%PATH%"), "git '%PATH%'  # in Git Bash");
        assert_eq!(shown("a\"$b"), "git 'a\"$b'  # in Git Bash");
        assert_eq!(to_paste_on(System::Other, "git '$b'".into()), "git '$b'");
    }

    #[test]
    fn a_comment_starts_no_program_in_cmd() {
        assert_eq!(comment_on(System::Windows, b"a\"&calc is"), "# \"a'&calc is\"");
        assert_eq!(comment_on(System::Other, b"a&calc is"), "# a&calc is");
    }
}
