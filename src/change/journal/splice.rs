//! Undoes a config edit byte for byte, where it also changed white space outside its section.
//!
//! Removing a section can remove a blank line beside it. Putting the section back would not restore
//! that line, so the record also holds the bytes that differ.

use bstr::BString;

/// Put `text` in place of `length` bytes at `offset`, in the file that has this `checksum`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    pub checksum: u32,
    pub offset: usize,
    pub length: usize,
    pub text: BString,
}

impl Splice {
    /// The one splice that turns `from` into `to`.
    pub fn between(from: &[u8], to: &[u8]) -> Self {
        let is_same = |(a, b): &(&u8, &u8)| a == b;
        let offset = from.iter().zip(to).take_while(is_same).count();
        let common_suffix =
            from[offset..].iter().rev().zip(to[offset..].iter().rev()).take_while(is_same).count();
        Self {
            checksum: crc32fast::hash(from),
            offset,
            length: from.len() - common_suffix - offset,
            text: to[offset..to.len() - common_suffix].into(),
        }
    }

    /// The spliced file, or `None` if `file` is not the one that this was made for.
    pub fn apply(&self, file: &[u8]) -> Option<Vec<u8>> {
        let (start, rest) = file.split_at_checked(self.offset)?;
        let end = rest.get(self.length..)?;
        (crc32fast::hash(file) == self.checksum).then(|| [start, &self.text, end].concat())
    }
}
