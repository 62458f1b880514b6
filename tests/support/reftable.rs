//! A reader of sound reftables that shares no code with ours, so that no fault can hide itself.

use bstr::{BString, ByteSlice};
use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush};
use std::collections::BTreeMap;

/// What a stack of tables, oldest first, would be as files: `<ref>` and `logs/<ref>`.
pub fn as_files(tables: impl Iterator<Item = Vec<u8>>) -> BTreeMap<BString, BString> {
    let mut records = Records::default();
    tables.for_each(|table| records.add_table(&table));
    let mut files = records.refs;
    // A log's key is a name, a NUL and eight bytes that sort the newest entry first.
    for (key, line) in records.logs.iter().rev() {
        let name = [b"logs/", &key[..key.len() - 9]].concat();
        files.entry(name.into()).or_default().extend_from_slice(line);
    }
    files
}

/// Each record that no later one has deleted, by its key.
#[derive(Default)]
struct Records {
    refs: BTreeMap<BString, BString>,
    logs: BTreeMap<BString, BString>,
}

impl Records {
    fn add_table(&mut self, table: &[u8]) {
        let header = if table[4] == 1 { 24 } else { 28 };
        let id_size = if table[..header].ends_with(b"s256") { 32 } else { 20 };
        let footer = table.len() - header - 44;
        let mut at = header;
        while at < footer {
            // The length of the first block counts the file's header too.
            let start = if at == header { 0 } else { at };
            let (kind, body) = (table[at], at + 4);
            let end = start + number(&table[at + 1..body]);
            if kind == b'g' {
                let mut block = vec![0; end - body];
                let mut state = InflateState::new_boxed(DataFormat::Zlib);
                let done = inflate(&mut state, &table[body..], &mut block, MZFlush::Finish);
                done.status.unwrap();
                add_block(&mut self.logs, &block, |rest, kind| rest.log_line(kind, id_size));
                at = body + done.bytes_consumed;
                continue;
            }
            if kind == b'r' {
                add_block(&mut self.refs, &table[body..end], |rest, kind| {
                    rest.value(kind, id_size)
                });
            }
            at = end + table[end..].iter().take_while(|&&padding| padding == 0).count();
        }
    }
}

/// `decode` reads what follows a key, given the record's type.
fn add_block(
    records: &mut BTreeMap<BString, BString>,
    block: &[u8],
    decode: impl Fn(&mut Cursor, usize) -> Option<BString>,
) {
    let restarts = number(&block[block.len() - 2..]);
    let (mut rest, mut key) =
        (Cursor(&block[..block.len() - 2 - 3 * restarts]), BString::default());
    while !rest.0.is_empty() {
        key.truncate(rest.varint());
        let length_and_type = rest.varint();
        key.extend_from_slice(rest.take(length_and_type >> 3));
        match decode(&mut rest, length_and_type & 7) {
            Some(text) => records.insert(key.clone(), text),
            None => records.remove(&key),
        };
    }
}

fn number(big_endian: &[u8]) -> usize {
    big_endian.iter().fold(0, |high, &low| high << 8 | usize::from(low))
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: usize) -> &'a [u8] {
        self.0.split_off(..count).unwrap()
    }

    fn varint(&mut self) -> usize {
        let mut value = 0;
        loop {
            let byte = number(self.take(1));
            value += byte & 0x7f;
            if byte < 0x80 {
                return value;
            }
            value = (value + 1) << 7;
        }
    }

    fn text(&mut self) -> &'a [u8] {
        let length = self.varint();
        self.take(length)
    }

    fn id(&mut self, size: usize) -> String {
        self.take(size).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    fn value(&mut self, kind: usize, id_size: usize) -> Option<BString> {
        let _update_index = self.varint();
        match kind {
            0 => None,
            1 => Some(format!("{}\n", self.id(id_size)).into()),
            2 => Some(format!("{}\n^{}\n", self.id(id_size), self.id(id_size)).into()),
            3 => Some([b"ref: ", self.text(), b"\n"].concat().into()),
            _ => panic!("a ref record has the type {kind}"),
        }
    }

    fn log_line(&mut self, kind: usize, id_size: usize) -> Option<BString> {
        if kind == 0 {
            return None;
        }
        let ids = format!("{} {} ", self.id(id_size), self.id(id_size));
        let (name, email) = (self.text(), self.text());
        let when = format!("> {} {:+05}\t", self.varint(), number(self.take(2)) as i16);
        let message = self.text();
        if ids.bytes().all(|byte| matches!(byte, b'0' | b' ')) {
            // Not an entry: it only says that the log exists.
            return Some(BString::default());
        }
        let end = if message.ends_with_str("\n") { "" } else { "(no newline)\n" };
        let parts = [ids.as_bytes(), name, b" <", email, when.as_bytes(), message, end.as_bytes()];
        Some(parts.concat().into())
    }
}
