//! Encodes and decodes a record's payload.
//!
//! Each line is a keyword and its values. A value has its length in front, so it can hold any
//! bytes, and `-` stands for none: `ref 12:refs/heads/a - 16:ref:refs/heads/b`.

use super::{Action, DeletedWorktree, Record, RefChange, Splice, TrashWay, WorktreeMove};
use crate::base::bytes::{parse_number, split_digits};
use crate::base::sys::{self, fs::Stamp};
use crate::git::config::sections::Section;
use crate::git::objects::parse;
use crate::git::refs::{FullName, LogEffect, Referent, name};
use bstr::{BString, ByteSlice};
use gix::hash;

type Value<'a> = Option<&'a [u8]>;

fn write_line(out: &mut Vec<u8>, keyword: &str, values: &[Value]) {
    out.extend(keyword.as_bytes());
    for value in values {
        match value {
            Some(bytes) => {
                out.extend(format!(" {}:", bytes.len()).as_bytes());
                out.extend(*bytes);
            }
            None => out.extend(b" -"),
        }
    }
    out.push(b'\n');
}

fn optional(text: &Option<BString>) -> Value<'_> {
    text.as_ref().map(|text| &text[..])
}

/// The payload of `record`.
pub fn encode(record: &Record) -> Vec<u8> {
    let mut out = Vec::new();
    for worktree in &record.deleted_worktrees {
        write_line(&mut out, "command", &[Some(&worktree.add_command())]);
    }
    write_line(&mut out, "command", &[Some(&record.command)]);
    match record.action {
        Action::Change => {}
        Action::Undo(number) => {
            write_line(&mut out, "undo", &[Some(number.to_string().as_bytes())])
        }
        Action::Redo(number) => {
            write_line(&mut out, "redo", &[Some(number.to_string().as_bytes())])
        }
    }
    if let Some((from, to)) = &record.renamed {
        write_line(&mut out, "rename", &[Some(from), Some(to)]);
    }
    for RefChange { name, old, new, log } in &record.refs {
        let [old, new] = [old, new].map(|target| target.as_ref().map(Referent::text));
        write_line(&mut out, "ref", &[Some(name), optional(&old), optional(&new)]);
        match log {
            LogEffect::Untouched => {}
            LogEffect::Appended { lines, created } => write_line(
                &mut out,
                if *created { "log-start" } else { "log-append" },
                &[Some(lines)],
            ),
            LogEffect::Replaced { before, after } => {
                write_line(&mut out, "log-replace", &[optional(before), optional(after)])
            }
        }
    }
    for (keyword, sections) in
        [("config-before", &record.config.before), ("config-after", &record.config.after)]
    {
        for Section { branch, offset, text } in sections {
            write_line(
                &mut out,
                keyword,
                &[Some(branch), Some(offset.to_string().as_bytes()), Some(text)],
            );
        }
    }
    if let Some(Splice { checksum, offset, length, text }) = &record.config.undo_splice {
        let [checksum, offset, length] =
            [checksum.to_string(), offset.to_string(), length.to_string()];
        let values = [checksum.as_bytes(), offset.as_bytes(), length.as_bytes(), text];
        write_line(&mut out, "config-splice", &values.map(Some));
    }
    for WorktreeMove { way, branch, path, id, entry, files, commits } in &record.worktrees {
        let keyword = match way {
            TrashWay::ToTrash => "worktree-to-trash",
            TrashWay::FromTrash => "worktree-from-trash",
        };
        let commits = bstr::join(" ", commits.iter().map(ToString::to_string));
        let (path, files) = (sys::path_bytes(path), files.as_deref().map(sys::path_bytes));
        let [path, id, files] = [Some(&*path), Some(sys::bytes(id)), files.as_deref()];
        write_line(
            &mut out,
            keyword,
            &[Some(branch), path, id, Some(entry), files, Some(&commits)],
        );
    }
    for (path, Stamp(numbers)) in &record.locks {
        write_line(
            &mut out,
            "lock",
            &[
                Some(&sys::path_bytes(path)),
                Some(numbers.map(|number| number.to_string()).join(".").as_bytes()),
            ],
        );
    }
    out
}

/// The keyword and values of the first line, and the rest.
fn parse_line(text: &[u8]) -> Option<(&[u8], Vec<Value<'_>>, &[u8])> {
    let (keyword, mut rest) = text.split_at(text.find_byteset(" \n")?);
    let mut values = Vec::new();
    loop {
        rest = match rest {
            [b'\n', rest @ ..] => return Some((keyword, values, rest)),
            [b' ', b'-', rest @ ..] => {
                values.push(None);
                rest
            }
            [b' ', rest @ ..] => {
                let (length, rest) = split_digits(rest);
                let (value, rest) =
                    rest.strip_prefix(b":")?.split_at_checked(parse_number(length)?)?;
                values.push(Some(value));
                rest
            }
            _ => return None,
        };
    }
}

fn is_file_name(name: &[u8]) -> bool {
    sys::path(name).file_name() == Some(sys::os_str(name))
}

/// Fill in `record` from its payload. `None` if that is malformed.
pub fn decode(mut text: &[u8], mut record: Record, hash: hash::Kind) -> Option<Record> {
    let target =
        |value: Value| value.map_or(Some(None), |text| Referent::parse(text, hash).map(Some));
    let section = |branch: &[u8], offset, text: &[u8]| {
        Some(Section { branch: branch.into(), offset: parse_number(offset)?, text: text.into() })
    };
    while !text.is_empty() {
        let (keyword, values, rest) = parse_line(text)?;
        text = rest;
        match (keyword, &values[..]) {
            (b"command", &[Some(command)]) => {
                // 0.2.0 wrote a `worktree add` command for each deleted worktree before its own.
                let earlier = std::mem::replace(&mut record.command, command.into());
                record.deleted_worktrees.extend(DeletedWorktree::from_add_command(&earlier));
            }
            (b"undo", &[Some(number)]) => record.action = Action::Undo(parse_number(number)?),
            (b"redo", &[Some(number)]) => record.action = Action::Redo(parse_number(number)?),
            (b"rename", &[Some(from), Some(to)]) => {
                record.renamed = Some((FullName::new(from), FullName::new(to)))
            }
            // A name from a file must not lead outside the repository.
            (b"ref", &[Some(name), old, new]) if name::is_storable(name) => {
                record.refs.push(RefChange {
                    name: FullName::new(name),
                    old: target(old)?,
                    new: target(new)?,
                    log: LogEffect::Untouched,
                });
            }
            (b"log-start" | b"log-append", &[Some(lines)]) => {
                record.refs.last_mut()?.log =
                    LogEffect::Appended { lines: lines.into(), created: keyword == b"log-start" };
            }
            (b"log-replace", &[before, after]) => {
                record.refs.last_mut()?.log = LogEffect::Replaced {
                    before: before.map(Into::into),
                    after: after.map(Into::into),
                };
            }
            (b"config-before", &[Some(branch), Some(offset), Some(text)]) => {
                record.config.before.push(section(branch, offset, text)?)
            }
            (b"config-after", &[Some(branch), Some(offset), Some(text)]) => {
                record.config.after.push(section(branch, offset, text)?)
            }
            (b"config-splice", &[Some(checksum), Some(offset), Some(length), Some(text)]) => {
                record.config.undo_splice = Some(Splice {
                    checksum: parse_number(checksum)?,
                    offset: parse_number(offset)?,
                    length: parse_number(length)?,
                    text: text.into(),
                });
            }
            (
                b"worktree-to-trash" | b"worktree-from-trash",
                &[Some(branch), Some(path), Some(id), Some(entry), files, Some(commits)],
            ) if is_file_name(id) && is_file_name(entry) => record.worktrees.push(WorktreeMove {
                way: if keyword == b"worktree-to-trash" {
                    TrashWay::ToTrash
                } else {
                    TrashWay::FromTrash
                },
                branch: branch.into(),
                path: sys::path(path).into(),
                id: sys::os_str(id).into(),
                entry: entry.into(),
                files: files.map(|files| sys::path(files).into()),
                commits: commits.fields().map(|id| parse::id(id, hash)).collect::<Option<_>>()?,
            }),
            (b"lock", &[Some(path), Some(stamp)]) if path.ends_with(b".lock") => {
                let numbers: Vec<u64> =
                    stamp.split_str(".").map(parse_number).collect::<Option<_>>()?;
                record.locks.push((sys::path(path).to_owned(), Stamp(numbers.try_into().ok()?)));
            }
            _ => return None,
        }
    }
    Some(record)
}
