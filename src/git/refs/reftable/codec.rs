//! The format's numbers and strings.

/// What is wrong with a table. Whoever knows the file's name makes an error of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage(pub &'static str);

/// A value, or what is wrong with its bytes.
pub type Parsed<T> = Result<T, Damage>;

const TRUNCATED: Damage = Damage("data ends too early");
const TOO_LARGE: Damage = Damage("a number is too large");

/// The bytes not yet read.
pub struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    /// The part of `bytes` from `offset` on.
    #[inline]
    pub fn at(bytes: &'a [u8], offset: usize) -> Parsed<Self> {
        bytes.get(offset..).map(Self).ok_or(TRUNCATED)
    }

    /// The next bytes.
    #[inline]
    pub fn take(&mut self, length: usize) -> Parsed<&'a [u8]> {
        self.0.split_off(..length).ok_or(TRUNCATED)
    }

    /// The next byte.
    #[inline]
    pub fn byte(&mut self) -> Parsed<u8> {
        self.0.split_off_first().copied().ok_or(TRUNCATED)
    }

    /// A big-endian number of up to eight bytes.
    #[inline]
    pub fn fixed(&mut self, width: usize) -> Parsed<u64> {
        Ok(self.take(width)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// A number of variable length.
    #[inline]
    pub fn varint(&mut self) -> Parsed<u64> {
        let mut byte = self.byte()?;
        let mut value = u64::from(byte & 0x7f);
        while byte & 0x80 != 0 {
            if value >= u64::MAX >> 7 {
                return Err(TOO_LARGE);
            }
            byte = self.byte()?;
            value = (value + 1) << 7 | u64::from(byte & 0x7f);
        }
        Ok(value)
    }

    /// A varint that measures or addresses memory.
    #[inline]
    pub fn size(&mut self) -> Parsed<usize> {
        to_size(self.varint()?)
    }

    /// Bytes that follow their length.
    #[inline]
    pub fn string(&mut self) -> Parsed<&'a [u8]> {
        let length = self.size()?;
        self.take(length)
    }
}

/// A stored number as a size in memory.
#[inline]
pub fn to_size(value: u64) -> Parsed<usize> {
    usize::try_from(value).map_err(|_| TOO_LARGE)
}

/// Append a big-endian number of fixed width.
pub fn put_fixed(out: &mut Vec<u8>, value: u64, width: usize) {
    out.extend_from_slice(&value.to_be_bytes()[8 - width..]);
}

/// Append a number of variable length.
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    let start = out.len();
    out.push(value as u8 & 0x7f);
    while value > 0x7f {
        value = (value >> 7) - 1;
        out.push(value as u8 | 0x80);
    }
    out[start..].reverse();
}

/// Append a length and that many bytes.
pub fn put_string(out: &mut Vec<u8>, text: &[u8]) {
    put_varint(out, text.len() as u64);
    out.extend_from_slice(text);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_are_those_of_pack_offsets() {
        let cases: [(u64, &[u8]); 4] =
            [(127, &[0x7f]), (128, &[0x80, 0]), (16511, &[0xff, 0x7f]), (16512, &[0x80, 0x80, 0])];
        for (value, bytes) in cases {
            let mut out = Vec::new();
            put_varint(&mut out, value);
            assert_eq!(out, bytes);
            assert_eq!(Input(bytes).varint(), Ok(value));
        }
    }

    #[test]
    fn the_largest_varint_is_read_and_a_larger_one_refused() {
        let mut out = Vec::new();
        put_varint(&mut out, u64::MAX);
        assert_eq!(Input(&out).varint(), Ok(u64::MAX));
        assert_eq!(Input(&[0xff; 11]).varint(), Err(TOO_LARGE));
    }
}
