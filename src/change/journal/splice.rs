//! An exact way back for a config edit that also touched white space outside its section.

use bstr::BString;

/// Put `text` in place of `length` bytes at `offset`, in the file that has this `sum`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    pub sum: u32,
    pub offset: usize,
    pub length: usize,
    pub text: BString,
}

impl Splice {
    /// The one splice that turns `from` into `to`.
    pub fn between(from: &[u8], to: &[u8]) -> Self {
        let is_same = |(a, b): &(&u8, &u8)| a == b;
        let offset = from.iter().zip(to).take_while(is_same).count();
        let kept =
            from[offset..].iter().rev().zip(to[offset..].iter().rev()).take_while(is_same).count();
        Self {
            sum: crc32fast::hash(from),
            offset,
            length: from.len() - kept - offset,
            text: to[offset..to.len() - kept].into(),
        }
    }

    /// `None` if `file` has changed since.
    pub fn apply(&self, file: &[u8]) -> Option<Vec<u8>> {
        let (start, rest) = file.split_at_checked(self.offset)?;
        let end = rest.get(self.length..)?;
        (crc32fast::hash(file) == self.sum).then(|| [start, &self.text, end].concat())
    }
}
