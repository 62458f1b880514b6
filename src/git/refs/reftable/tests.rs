//! Table layouts and damage that only the internals can produce.

use super::block_writer::BlockWriter;
use super::codec::{put_fixed, put_varint};
use super::frame::{Footer, Header};
use super::record::BlockKind;
use super::record::{self, RefValue, TableRecord};
use super::table::Table;
use super::writer::TableWriter;
use super::{Stack, TableOptions, check_table};
use crate::base::{Result, files::Contents};
use crate::git::refs::{Identity, LogEntry, Referent};
use gix::hash::Kind as Hash;
use gix::zlib::{Compression, stream::deflate};
use std::io::Write;

fn stack_of(bytes: &[u8], hash: Hash) -> Result<Stack> {
    let table = Table::new("sample.ref".into(), Contents::Read(bytes.to_vec()), hash)?;
    Ok(Stack { tables: vec![table] })
}

fn names(stack: &Stack) -> Result<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    stack.for_each(b"", &mut |name, _| {
        names.push(name.to_vec());
        Ok(())
    })?;
    Ok(names)
}

fn name(number: u8) -> Vec<u8> {
    format!("refs/heads/b{number:03}").into_bytes()
}

fn entry(hash: Hash) -> LogEntry {
    let (old, new) = (hash.null(), hash.empty_tree());
    LogEntry { old, new, who: Identity::default(), message: "note".into() }
}

const SAMPLE_REFS: u8 = 100;
const SAMPLE_BLOCK_SIZE: usize = 160;

/// A table with every kind of section, and indexes of several levels.
fn sample(hash: Hash) -> Vec<u8> {
    let options = TableOptions { block_size: SAMPLE_BLOCK_SIZE as u32, ..TableOptions::new(hash) };
    let mut writer =
        TableWriter::new(&TableOptions { restart_interval: 2, ..options }, &(1..=1)).unwrap();
    for number in 0..SAMPLE_REFS {
        let id = vec![number; hash.len_in_bytes()];
        let id = gix::oid::from_bytes_unchecked(&id);
        writer.add_ref(&name(number), 1, RefValue::Peeled(id, &hash.empty_tree())).unwrap();
    }
    let mut value = Vec::new();
    record::write_log_value(&entry(hash), 80, &mut value);
    for number in 0..20 {
        let key = &record::log_key(&name(number), 1);
        writer.add_log(TableRecord { key, value_type: record::LOG_ENTRY, value: &value }).unwrap();
    }
    writer.finish().unwrap()
}

/// Append an unpadded block of one record, whose first `skipped` bytes are already in `out`.
fn put_block(out: &mut Vec<u8>, skipped: usize, kind: BlockKind, record: TableRecord) -> usize {
    let position = out.len() - skipped;
    let mut block = BlockWriter::new(skipped, 16);
    assert!(block.add(record, usize::MAX));
    out.push(kind as u8);
    put_fixed(out, block.length() as u64, 3);
    let (body, _) = block.finish();
    if kind == BlockKind::Log {
        let mut stream = deflate::Write::new(out, Compression::BEST);
        stream.write_all(&body).and_then(|()| stream.flush()).unwrap();
    } else {
        out.extend_from_slice(&body);
    }
    position
}

fn put_index(out: &mut Vec<u8>, key: &[u8], position: usize) -> usize {
    let mut value = Vec::new();
    put_varint(&mut value, position as u64);
    put_block(out, 0, BlockKind::Index, TableRecord { key, value_type: 0, value: &value })
}

fn put_symbolic(out: &mut Vec<u8>, skipped: usize, key: &[u8]) -> usize {
    let mut value = Vec::new();
    let value_type = RefValue::Symbolic(b"target").write(0, &mut value);
    put_block(out, skipped, BlockKind::Ref, TableRecord { key, value_type, value: &value })
}

/// An unaligned version 2 table for SHA-1, around the blocks that `fill` appends.
fn unaligned(fill: impl FnOnce(&mut Vec<u8>) -> Footer) -> Vec<u8> {
    let header = Header { version: 2, ..Header::new(Hash::Sha1, 0, 1, 1) };
    let mut out = Vec::new();
    header.write(&mut out);
    fill(&mut out).write(&header, &mut out);
    out
}

#[test]
fn an_empty_table_has_no_refs() {
    let stack = stack_of(&unaligned(|_| Footer::default()), Hash::Sha1).unwrap();
    assert!(names(&stack).unwrap().is_empty());
}

#[test]
fn an_unaligned_table_is_read_through_its_index() {
    let bytes = unaligned(|out| {
        let (a, b) = (put_symbolic(out, 28, b"a"), put_symbolic(out, 0, b"b"));
        let ref_index = put_index(out, b"a", a);
        put_index(out, b"b", b);
        Footer { ref_index, ..Footer::default() }
    });
    let stack = stack_of(&bytes, Hash::Sha1).unwrap();
    assert_eq!(names(&stack).unwrap(), [b"a", b"b"]);
    assert_eq!(
        stack.find(b"b").unwrap(),
        Some(Referent::Symbolic(crate::git::refs::FullName::new("target")))
    );
    assert_eq!(stack.find(b"c").unwrap(), None);
}

#[test]
fn a_leading_log_block_may_include_the_header_or_follow_it() {
    for skipped in [28, 0] {
        let bytes = unaligned(|out| {
            let mut value = Vec::new();
            record::write_log_value(&entry(Hash::Sha1), 80, &mut value);
            let key = &record::log_key(b"a", 1);
            let record = TableRecord { key, value_type: record::LOG_ENTRY, value: &value };
            Footer { logs: put_block(out, skipped, BlockKind::Log, record), ..Footer::default() }
        });
        let stack = stack_of(&bytes, Hash::Sha1).unwrap();
        assert_eq!(stack.log(b"a").unwrap(), [(1, entry(Hash::Sha1))]);
    }
}

#[test]
fn an_index_that_points_to_itself_is_refused() {
    let bytes = unaligned(|out| {
        put_symbolic(out, 28, b"a");
        let position = out.len();
        Footer { ref_index: put_index(out, b"a", position), ..Footer::default() }
    });
    let error = stack_of(&bytes, Hash::Sha1).unwrap().find(b"a").unwrap_err();
    assert_eq!(
        error.message,
        "reftable 'sample.ref' is corrupt: the index does not match the blocks"
    );
}

#[test]
fn a_log_block_must_inflate_to_exactly_what_it_declares() {
    let good = sample(Hash::Sha1);
    let start =
        stack_of(&good, Hash::Sha1).unwrap().tables[0].section(BlockKind::Log).unwrap().start;
    for length in [[0xff; 3], [0, 0, 20], [0, 0, good[start + 3] + 1]] {
        let mut bytes = good.clone();
        bytes[start + 1..start + 4].copy_from_slice(&length);
        assert!(stack_of(&bytes, Hash::Sha1).unwrap().log(&name(0)).is_err());
    }
}

#[test]
fn a_ref_block_that_is_zeroed_or_retyped_is_never_skipped_in_silence() {
    let good = sample(Hash::Sha1);
    let starts = (0..).step_by(SAMPLE_BLOCK_SIZE).map(|start: usize| start.max(24));
    let starts: Vec<usize> = starts.take_while(|&start| good[start] == b'r').collect();
    assert!(starts.len() > 20);
    for start in starts {
        for damage in [&b"i"[..], b"g", b"o", &[0; SAMPLE_BLOCK_SIZE]] {
            let mut bytes = good.clone();
            bytes[start..start + damage.len()].copy_from_slice(damage);
            let listed = stack_of(&bytes, Hash::Sha1).and_then(|stack| names(&stack));
            assert!(listed.is_err(), "{damage:?} at {start}");
        }
    }
}

#[test]
fn every_truncation_is_an_error() {
    let bytes = sample(Hash::Sha256);
    check_table(&bytes, Hash::Sha256).unwrap();
    assert!((0..bytes.len()).all(|length| check_table(&bytes[..length], Hash::Sha256).is_err()));
}

#[test]
fn random_damage_is_reported_by_file_name_or_loses_no_record() {
    let mut random = fastrand::Rng::with_seed(1);
    for hash in [Hash::Sha1, Hash::Sha256] {
        let good = sample(hash);
        for _ in 0..1500 {
            let mut bytes = good.clone();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(..good.len())] = random.u8(..);
            }
            let checked = check_table(&bytes, hash);
            let listed = stack_of(&bytes, hash).and_then(|stack| {
                stack.find(&name(random.u8(..SAMPLE_REFS)))?;
                stack.log(&name(random.u8(..20)))?;
                names(&stack)
            });
            match listed {
                Ok(names) => assert_eq!(names.len(), usize::from(SAMPLE_REFS), "{checked:?}"),
                Err(error) => assert!(error.message.starts_with(b"reftable 'sample.ref' ")),
            }
        }
    }
}
