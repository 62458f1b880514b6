//! POSIX extended regular expressions, the dialect of git's `:/text`. The C library of Windows has
//! none, so they are respelled for the regex-automata crate. Back-references are refused.

use bstr::ByteSlice;
use regex_automata::meta;
use regex_automata::util::syntax;

/// A compiled expression.
pub struct Regex(meta::Regex);

impl Regex {
    /// `None` if `pattern` is invalid.
    pub fn new(pattern: &[u8]) -> Option<Self> {
        let syntax = syntax::Config::new().dot_matches_new_line(true);
        let pattern = respell(pattern.to_str().ok()?)?;
        meta::Regex::builder().syntax(syntax).build(&pattern).ok().map(Self)
    }

    /// Whether the text, up to its first NUL, holds a match.
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.0.is_match(&text[..text.find_byte(0).unwrap_or(text.len())])
    }
}

fn literal(letter: char) -> String {
    format!(r"\x{{{:x}}}", u32::from(letter))
}

fn respell(mut rest: &str) -> Option<String> {
    let (mut out, mut depth) = (String::new(), 0_usize);
    while let Some(letter) = next(&mut rest) {
        out += &match letter {
            '\\' => match next(&mut rest)? {
                '1'..='9' => return None,
                class @ ('w' | 'W' | 's' | 'S') => format!(r"\{class}"),
                boundary @ ('b' | 'B' | '<' | '>') => format!(r"(?-u:\{boundary})"),
                '`' => r"\A".into(),
                '\'' => r"\z".into(),
                other => literal(other),
            },
            '[' => bracket(&mut rest)?,
            '(' => {
                depth += 1;
                "(?:".into()
            }
            ')' if depth == 0 => literal(')'),
            ')' => {
                depth -= 1;
                ")".into()
            }
            '{' if rest.starts_with(',') => "{0".into(),
            _ => letter.into(),
        };
    }
    Some(out)
}

/// What follows a `[`. There a backslash is itself, and so is a `]` that comes first.
fn bracket(rest: &mut &str) -> Option<String> {
    let negation = if rest.starts_with('^') { "^" } else { "" };
    *rest = &rest[negation.len()..];
    let mut set = String::new();
    loop {
        set += &match next(rest)? {
            ']' if !set.is_empty() => return Some(format!("[{negation}{set}]")),
            '[' if rest.starts_with(':') => {
                let (name, after) = rest[1..].split_once(":]")?;
                *rest = after;
                CLASSES.contains(&name).then(|| format!("[:{name}:]"))?
            }
            '-' if !set.is_empty() && !set.ends_with('-') && !rest.starts_with(']') => "-".into(),
            letter => literal(letter),
        };
    }
}

const CLASSES: [&str; 12] = [
    "alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space",
    "upper", "xdigit",
];

fn next(rest: &mut &str) -> Option<char> {
    let letter = rest.chars().next()?;
    *rest = &rest[letter.len_utf8()..];
    Some(letter)
}

#[cfg(test)]
mod tests {
    use super::Regex;

    #[test]
    fn posix_spellings_keep_their_meaning() {
        let cases = [
            (r"^fix [[:digit:]]+$", "fix 12", "fix d"),
            (r"[]\a-c]x", r"\x", "dx"),
            (r"[^]&&-]", "]a", "]&-"),
            (r"\d", "d", "1"),
            (r"a.b", "a\nb", "ab"),
            (r"(é|b){,1}c)", "éc)", "c"),
            (r"\<in\>", "go in", "going"),
            (r"\Bin\b", "chin up", "in"),
        ];
        for (pattern, yes, no) in cases {
            let regex = Regex::new(pattern.as_bytes()).expect(pattern);
            assert!(regex.is_match(yes.as_bytes()) && !regex.is_match(no.as_bytes()), "{pattern}");
        }
        for bad in ["(", "[a", r"a\", r"(a)\1", "[[:word:]]", "(?i)a"] {
            assert!(Regex::new(bad.as_bytes()).is_none(), "{bad}");
        }
    }
}
