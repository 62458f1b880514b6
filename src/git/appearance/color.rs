//! Git's colour syntax: up to two colours and any attributes, in any order.
//!
//! gix's parser makes no escape sequence, refuses `-0` and `-01`, and parts words at a form feed or a
//! no-break space; git does otherwise. anstyle-git knows neither `reset`, `default` nor the bright
//! names, and cannot express `nobold`.

use crate::base::bytes::{is_space, parse_number};
use std::collections::BTreeSet;

/// Back to the terminal's own colours.
pub const RESET: &str = "\x1b[m";

const NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

#[derive(Clone, Copy)]
enum Color {
    /// Takes the place of a colour and changes nothing.
    Normal,
    /// The code for the foreground; the background's is ten more.
    Basic(u8),
    Indexed(u8),
    Rgb([u8; 3]),
}

/// The escape sequence, which is empty if `spec` asks for nothing. `None` if it is invalid.
pub fn parse(spec: &[u8]) -> Option<Vec<u8>> {
    let mut reset = false;
    let mut attributes = BTreeSet::new();
    let mut colors = Vec::new();
    for word in spec.split(|&byte| is_space(byte)).filter(|word| !word.is_empty()) {
        if word.eq_ignore_ascii_case(b"reset") {
            reset = true;
        } else if let Some(color) = color(&word.to_ascii_lowercase()) {
            colors.push(color);
        } else {
            attributes.insert(attribute(word)?);
        }
    }
    if colors.len() > 2 {
        return None;
    }
    // An empty parameter is what resets.
    let mut codes = Vec::from_iter(reset.then(String::new));
    codes.extend(attributes.iter().map(u8::to_string));
    codes.extend(colors.into_iter().zip([0, 10]).filter_map(|(color, layer)| match color {
        Color::Normal => None,
        Color::Basic(code) => Some((code + layer).to_string()),
        Color::Indexed(index) => Some(format!("{};5;{index}", 38 + layer)),
        Color::Rgb([red, green, blue]) => Some(format!("{};2;{red};{green};{blue}", 38 + layer)),
    }));
    Some(if codes.is_empty() { Vec::new() } else { format!("\x1b[{}m", codes.join(";")).into() })
}

fn color(word: &[u8]) -> Option<Color> {
    let named = |name: &[u8], first: u8| {
        let found = (first..).zip(NAMES).find(|(_, known)| known.as_bytes() == name);
        found.map(|(code, _)| Color::Basic(code))
    };
    match word {
        b"normal" => Some(Color::Normal),
        b"default" => Some(Color::Basic(39)),
        [b'#', digits @ ..] => rgb(digits),
        _ => match word.strip_prefix(b"bright") {
            Some(name) => named(name, 90),
            None => named(word, 30).or_else(|| numbered(word)),
        },
    }
}

fn numbered(word: &[u8]) -> Option<Color> {
    // These two do not part words, but C skips them before a number.
    let blanks = word.iter().take_while(|byte| matches!(byte, b'\x0b' | b'\x0c')).count();
    match parse_number::<i32>(&word[blanks..])? {
        -1 => Some(Color::Normal),
        number => Some(match u8::try_from(number).ok()? {
            index @ 0..8 => Color::Basic(30 + index),
            index @ 8..16 => Color::Basic(90 + index - 8),
            index => Color::Indexed(index),
        }),
    }
}

fn rgb(digits: &[u8]) -> Option<Color> {
    let value = |&digit: &u8| char::from(digit).to_digit(16).map(|value| value as u8);
    match digits.iter().map(value).collect::<Option<Vec<_>>>()?[..] {
        [r, g, b] => Some(Color::Rgb([r * 17, g * 17, b * 17])),
        [r1, r0, g1, g0, b1, b0] => Some(Color::Rgb([r1 * 16 + r0, g1 * 16 + g0, b1 * 16 + b0])),
        _ => None,
    }
}

/// Unlike colours, attributes must be in lower case.
fn attribute(word: &[u8]) -> Option<u8> {
    let negated = word.strip_prefix(b"no-").or_else(|| word.strip_prefix(b"no"));
    let (on, off) = match negated.unwrap_or(word) {
        b"bold" => (1, 22),
        b"dim" => (2, 22),
        b"italic" => (3, 23),
        b"ul" => (4, 24),
        b"blink" => (5, 25),
        b"reverse" => (7, 27),
        b"strike" => (9, 29),
        _ => return None,
    };
    Some(if negated.is_some() { off } else { on })
}

#[cfg(test)]
mod tests {
    #[test]
    fn colours_become_the_escapes_that_git_prints() {
        for (spec, expected) in [
            (" ", Some("")),
            ("normal", Some("")),
            ("Reset", Some("\x1b[m")),
            ("reset ul GREEN", Some("\x1b[;4;32m")),
            ("strike no-dim nobold italic", Some("\x1b[3;9;22m")),
            ("normal brightcyan", Some("\x1b[106m")),
            ("default 9", Some("\x1b[39;101m")),
            ("-1 200", Some("\x1b[48;5;200m")),
            ("#1aF #010203", Some("\x1b[38;2;17;170;255;48;2;1;2;3m")),
            ("Bold", None),
            ("red red red", None),
            ("256", None),
            ("#12", None),
            ("brightnormal", None),
        ] {
            let escape = super::parse(spec.as_bytes());
            assert_eq!(escape.as_deref(), expected.map(str::as_bytes), "{spec}");
        }
    }
}
