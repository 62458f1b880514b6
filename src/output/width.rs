//! How many terminal columns a text takes, by git's reckoning: a sum over code points, with no
//! regard for emoji sequences or ligatures.

use unicode_width::UnicodeWidthChar;

/// Control characters take no room. If any of `text` is not UTF-8, every byte takes one column.
pub fn of_text(text: &[u8]) -> usize {
    of_utf8(text).unwrap_or(text.len())
}

/// Like [`of_text`], but colour escapes take no room in text that is UTF-8.
pub fn of_cell(text: &[u8]) -> usize {
    let Some(whole) = of_utf8(text) else { return text.len() };
    let escapes = text.split(|&byte| byte == b'\x1b').skip(1).filter_map(|after| {
        let codes = after.strip_prefix(b"[")?;
        let length = codes.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b';')).count();
        (codes.get(length) == Some(&b'm')).then_some(length + "[m".len())
    });
    whole - escapes.sum::<usize>()
}

fn of_utf8(text: &[u8]) -> Option<usize> {
    if text.is_ascii() {
        return Some(text.iter().filter(|byte| !byte.is_ascii_control()).count());
    }
    str::from_utf8(text).ok()?.chars().map(of_char).sum()
}

/// `None` for the two code points that git holds to be invalid.
fn of_char(character: char) -> Option<usize> {
    let code = u32::from(character);
    let next = CORRECTIONS.partition_point(|&(_, last, _)| last < code);
    match CORRECTIONS.get(next) {
        _ if matches!(code, 0xFFFE | 0xFFFF) => None,
        Some(&(first, _, width)) if first <= code => Some(width.into()),
        _ => Some(character.width().unwrap_or(0)),
    }
}

/// First, last and width of the runs where `%(align)` was measured to differ from `unicode-width`
/// 0.2.3: mostly spacing marks, format characters, and code points newer than Unicode 17.
#[rustfmt::skip]
const CORRECTIONS: &[(u32, u32, u8)] = &[
    (0xAD, 0xAD, 1), (0x5C8, 0x5C9, 1), (0x600, 0x604, 0), (0x6DD, 0x6DD, 0), (0x9BE, 0x9BE, 1),
    (0x9D7, 0x9D7, 1), (0xB3E, 0xB3E, 1), (0xB53, 0xB54, 1), (0xB57, 0xB57, 1), (0xBBE, 0xBBE, 1),
    (0xBD7, 0xBD7, 1), (0xCC0, 0xCC0, 1), (0xCC2, 0xCC2, 1), (0xCC7, 0xCC8, 1), (0xCCA, 0xCCB, 1),
    (0xCD5, 0xCD6, 1), (0xD3E, 0xD3E, 1), (0xD4E, 0xD4E, 1), (0xD57, 0xD57, 1), (0xDCF, 0xDCF, 1),
    (0xDDF, 0xDDF, 1), (0x1715, 0x1715, 1), (0x1734, 0x1734, 1), (0x17A4, 0x17A4, 1),
    (0x17D8, 0x17D8, 1), (0x1ADE, 0x1ADF, 1), (0x1AEC, 0x1AF0, 1), (0x1B35, 0x1B35, 1),
    (0x1B3B, 0x1B3B, 1), (0x1B3D, 0x1B3D, 1), (0x1B43, 0x1B44, 1), (0x1BAA, 0x1BAA, 1),
    (0x1BF2, 0x1BF3, 1), (0x2065, 0x2065, 1), (0x2D7F, 0x2D7F, 0), (0x302E, 0x302F, 2),
    (0x3164, 0x3164, 2), (0xA8FA, 0xA8FA, 1), (0xA953, 0xA953, 1), (0xA9C0, 0xA9C0, 1),
    (0xD7B0, 0xD7C6, 1), (0xD7CB, 0xD7FB, 1), (0xFFA0, 0xFFA0, 1), (0xFFF0, 0xFFF8, 1),
    (0xFFF9, 0xFFFB, 0), (0x10ECB, 0x10ECF, 1), (0x10EF0, 0x10EF9, 1), (0x110BD, 0x110BD, 0),
    (0x110CD, 0x110CD, 0), (0x111C0, 0x111C0, 1), (0x111C2, 0x111C3, 1), (0x11235, 0x11235, 1),
    (0x1133E, 0x1133E, 1), (0x1134D, 0x1134D, 1), (0x11357, 0x11357, 1), (0x113B8, 0x113B8, 1),
    (0x113C2, 0x113C2, 1), (0x113C5, 0x113C5, 1), (0x113C7, 0x113C9, 1), (0x113CF, 0x113CF, 1),
    (0x113D1, 0x113D1, 1), (0x114B0, 0x114B0, 1), (0x114BD, 0x114BD, 1), (0x115AF, 0x115AF, 1),
    (0x116B6, 0x116B6, 1), (0x11930, 0x11930, 1), (0x1193D, 0x1193D, 1), (0x1193F, 0x1193F, 1),
    (0x11941, 0x11941, 1), (0x11A84, 0x11A89, 1), (0x11D46, 0x11D46, 1), (0x11DF0, 0x11DF0, 1),
    (0x11F02, 0x11F02, 1), (0x11F41, 0x11F41, 1), (0x13430, 0x1343F, 0), (0x16FF0, 0x16FF1, 2),
    (0x18CD6, 0x18CDA, 1), (0x18D1F, 0x18D20, 1), (0x18E00, 0x19191, 1), (0x191A0, 0x191D2, 1),
    (0x1B123, 0x1B128, 1), (0x1B168, 0x1B168, 1), (0x1D127, 0x1D128, 1), (0x1D165, 0x1D166, 1),
    (0x1D16D, 0x1D172, 1), (0x1D250, 0x1D252, 1), (0x1D25B, 0x1D25C, 1), (0x1D25F, 0x1D25F, 1),
    (0x1D280, 0x1D281, 1), (0x1F1AE, 0x1F1AE, 1), (0x1F6D9, 0x1F6D9, 1), (0x1F7DA, 0x1F7DA, 1),
    (0x1FA8B, 0x1FA8D, 1), (0x1FACC, 0x1FACC, 1), (0x1FADD, 0x1FADD, 1), (0x1FAEB, 0x1FAEB, 1),
    (0x1FAF9, 0x1FAFA, 1), (0xE0000, 0xE0000, 1), (0xE0002, 0xE001F, 1), (0xE0080, 0xE00FF, 1),
    (0xE01F0, 0xE0FFF, 1),
];
