//! Splits the bytes from the terminal into keys, which termina then decodes one at a time.
//!
//! The bytes alone are ambiguous. `ESC` is the Esc key or the start of an arrow key, and `ESC ]` is
//! Alt-] or the start of a terminal's reply. Only a pause tells them apart, so an unfinished
//! sequence is kept until more bytes come or [`KeyDecoder::timeout`] has passed.

use super::keys::Keystroke;
use bstr::ByteSlice;
use std::time::Duration;

/// Long enough for a slow connection, and short enough for Esc to feel immediate.
const KEY_TIMEOUT: Duration = Duration::from_millis(100);
/// Longer, because the rest of a paste that timed out would be taken for keys.
const PASTE_TIMEOUT: Duration = Duration::from_secs(2);

const ESC: u8 = 0x1b;
const CTRL_C: u8 = 0x03;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// Holds the start of a key whose other bytes have yet to come.
#[derive(Default)]
pub struct KeyDecoder {
    pending: Vec<u8>,
}

impl KeyDecoder {
    /// The keys that `bytes` complete.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Keystroke> {
        self.pending.extend(bytes);
        self.take_keys(false)
    }

    /// How long to wait for more bytes before [`Self::flush`]. `None` if no key is unfinished.
    pub fn timeout(&self) -> Option<Duration> {
        let is_paste = self.pending.starts_with(PASTE_START);
        (!self.pending.is_empty()).then_some(if is_paste { PASTE_TIMEOUT } else { KEY_TIMEOUT })
    }

    /// The keys that the pending bytes stand for, given that no more belong to them.
    pub fn flush(&mut self) -> Vec<Keystroke> {
        self.take_keys(true)
    }

    fn take_keys(&mut self, timed_out: bool) -> Vec<Keystroke> {
        let (mut keys, mut rest) = (Vec::new(), &self.pending[..]);
        while let Some(length) = key_length(rest, timed_out) {
            keys.extend(decode(&rest[..length]));
            rest = &rest[length..];
        }
        self.pending = rest.to_vec();
        keys
    }
}

/// How many bytes the first key has. `None` if there are none, or if more may belong to it.
/// A byte that cannot continue a sequence ends it and starts the next key, so Ctrl-C is never lost.
fn key_length(bytes: &[u8], timed_out: bool) -> Option<usize> {
    let after = |start: usize, length: Option<usize>| Some(start + length?);
    if let Some(text) = bytes.strip_prefix(PASTE_START) {
        let end = text.find(PASTE_END).map(|at| at + PASTE_END.len());
        let end = end.or_else(|| text.find_byte(CTRL_C)).or(timed_out.then_some(text.len()));
        return after(PASTE_START.len(), end);
    }
    match bytes {
        [] => None,
        [ESC] | [ESC, ESC] => timed_out.then_some(1),
        // Some terminals send Alt-Up as ESC and then Up.
        [ESC, ESC, b'[' | b'O', rest @ ..] if !bytes[1..].starts_with(PASTE_START) => {
            after(3, sequence_length(rest, timed_out))
        }
        [ESC, ESC, ..] => Some(1),
        // F1 to F5 on the Linux console.
        [ESC, b'[', b'[', rest @ ..] => after(3, sequence_length(rest, timed_out)),
        [ESC, b'[' | b'O', rest @ ..] => after(2, sequence_length(rest, timed_out)),
        [ESC, b']' | b'P' | b'X' | b'^' | b'_', rest @ ..] => {
            after(2, string_length(rest, timed_out))
        }
        [ESC, rest @ ..] => after(1, character_length(rest, timed_out)),
        _ => character_length(bytes, timed_out),
    }
}

/// The parameters and the final byte of a control sequence, such as the `1;2A` of Shift-Up.
fn sequence_length(bytes: &[u8], timed_out: bool) -> Option<usize> {
    let parameters = bytes.iter().take_while(|byte| matches!(byte, b' '..=b'?')).count();
    match bytes.get(parameters) {
        Some(b'@'..=b'~') => Some(parameters + 1),
        Some(_) => Some(parameters),
        None => timed_out.then_some(parameters),
    }
}

/// The text and the terminator of a control string, such as a late reply to another program's
/// query. Zero if it has no terminator: then the start was an Alt key, and the text was typed.
fn string_length(bytes: &[u8], timed_out: bool) -> Option<usize> {
    let text = bytes.iter().take_while(|byte| !byte.is_ascii_control()).count();
    match bytes[text..] {
        [b'\x07', ..] => Some(text + 1),
        [ESC, b'\\', ..] => Some(text + 2),
        [] | [ESC] => timed_out.then_some(0),
        _ => Some(0),
    }
}

/// One character, or the bytes that fail to be one.
fn character_length(bytes: &[u8], timed_out: bool) -> Option<usize> {
    let (character, length) = bstr::decode_utf8(bytes);
    (character.is_some() || length < bytes.len() || timed_out).then_some(length)
}

fn decode(key: &[u8]) -> Option<Keystroke> {
    if let Some(text) = key.strip_prefix(PASTE_START) {
        let text = text.strip_suffix(PASTE_END).unwrap_or(text);
        return Some(Keystroke::Paste(text.to_str_lossy().into_owned()));
    }
    match key {
        // termina would take this Alt key for Esc.
        [ESC, ESC, ..] => None,
        // Reports of the mouse and the cursor. termina panics on a coordinate of zero.
        [ESC, b'[', .., b'M' | b'm' | b'R'] => None,
        _ => {
            let mut parser = termina::Parser::default();
            parser.parse(key, false);
            Keystroke::of(parser.pop()?)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::keys::{Stride, Way};
    use super::*;
    use Keystroke::{Accept, Escape, Interrupt, Paste, Type};

    const DOWN: Keystroke = Keystroke::Move(Way::Down, Stride::Line);

    /// The keys for `bursts` of bytes with a pause after each. The bytes of a burst come singly.
    fn keys(bursts: &[&[u8]]) -> Vec<Keystroke> {
        let (mut decoder, mut keys) = (KeyDecoder::default(), Vec::new());
        for burst in bursts {
            burst.iter().for_each(|&byte| keys.extend(decoder.feed(&[byte])));
            keys.extend(decoder.flush());
            assert_eq!(decoder.timeout(), None);
        }
        keys
    }

    #[test]
    fn arrows_in_either_mode_and_control_keys_move_alike() {
        assert_eq!(keys(&[b"\x1b[B\x1bOB\x0e"]), [DOWN; 3]);
    }

    #[test]
    fn an_esc_byte_is_the_esc_key_only_after_a_pause() {
        let mut decoder = KeyDecoder::default();
        assert_eq!((decoder.feed(b"\x1b"), decoder.timeout()), (vec![], Some(KEY_TIMEOUT)));
        assert_eq!(decoder.feed(b"[B\x1b"), [DOWN]);
        assert_eq!(decoder.flush(), [Escape]);
        assert_eq!(keys(&[b"\x1b\x1b"]), [Escape, Escape]);
    }

    #[test]
    fn no_alt_key_swallows_what_follows() {
        for letter in b' '..=b'~' {
            assert_eq!(keys(&[&[ESC, letter], b"a\r"]), [Type('a'), Accept], "{letter}");
            assert_eq!(keys(&[&[ESC, letter, ESC, b'[', b'B']]), [DOWN], "{letter}");
        }
        assert_eq!(keys(&[b"\x1b]a", b"\x1bPb\r"]), [Type('a'), Type('b'), Accept]);
    }

    #[test]
    fn unknown_keys_and_replies_of_the_terminal_type_nothing() {
        let unknown = b"\x1b[15~\x1bx\x01\x1b[[A\x1b\x1b[A\x1b[?1;2$z\x1b[<0;0;0M\x1b[0;0R\xff";
        let replies = b"\x1b]11;rgb:0/0/0\x07\x1bP>|xterm\x1b\\\x1b_Gi=1;OK\x1b\\";
        assert_eq!(keys(&[unknown, replies, "é".as_bytes()]), [Type('é')]);
    }

    #[test]
    fn pasted_text_presses_no_key_even_if_its_end_is_lost() {
        for end in [PASTE_END, b""] {
            let paste = [PASTE_START, b"a\x18y\r", end].concat();
            assert_eq!(keys(&[&paste, b"\r"]), [Paste("a\x18y\r".into()), Accept]);
        }
    }

    #[test]
    fn control_c_is_heard_at_once_after_any_bytes() {
        let pieces = Vec::from_iter(
            b"\x1b \x1b[ \x1b[200~ [ ] O P _ \\ 0 1 ; : < > ? $ ~ u y q n c M R \xc3 \xf0\x9f"
                .split_str(" "),
        );
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let noise = (0..random.usize(..8)).flat_map(|_| pieces[random.usize(..pieces.len())]);
            let bytes: Vec<u8> = noise.copied().chain([CTRL_C]).collect();
            let keys = KeyDecoder::default().feed(&bytes);
            assert_eq!(keys.last(), Some(&Interrupt), "{:?}", bytes.as_bstr());
        }
    }
}
