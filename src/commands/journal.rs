//! `--journal` and `--journal-objects`.

use super::Context;
use crate::base::Result;
use crate::change::journal::{Action, Journal, Record, State, Timeline};
use crate::git::date;
use crate::output::terminal::Paging;
use bstr::{BString, ByteSlice};
use rustc_hash::FxHashSet;

/// A command is cut here, since its branches are listed anyway.
const LONGEST_COMMAND: usize = 200;

/// The command of `record` on one line, safe for a terminal.
pub fn shown_command(record: &Record) -> BString {
    let cut = record
        .command
        .get(..LONGEST_COMMAND)
        .map(|start| &start[..start.rfind_byte(b' ').unwrap_or(start.len())]);
    let command = cut.map_or_else(|| record.command.clone(), |start| bformat!("{} ...", start));
    bformat!(
        "git branch {}",
        command
            .iter()
            .map(|&byte| if byte.is_ascii_control() { b'?' } else { byte })
            .collect::<Vec<_>>()
    )
}

/// Newest first.
pub fn list(context: &mut Context) -> Result<()> {
    let records = Journal::of(context.repo).records()?;
    let in_effect: FxHashSet<_> =
        Timeline::of(&records).in_effect.iter().map(|record| record.number).collect();
    let format = date::Format::parse(b"iso-local", false)?;
    context.console.start_pager(context.repo, Paging::AsConfigured)?;
    for record in records.iter().rev().filter(|record| record.state != State::Abandoned) {
        let mut when = Vec::new();
        format.write(&mut when, record.time, 0)?;
        let (action, can_be_undone) = match record.action {
            Action::Change => ("", true),
            Action::Undo(_) => ("undo: ", false),
            Action::Redo(_) => ("redo: ", true),
        };
        let state = match record.state {
            State::Done if can_be_undone && !in_effect.contains(&record.number) => " (undone)",
            State::Done => "",
            _ => " (interrupted)",
        };
        context.console.line(bformat!(
            "{}  {}{}  [{}]{}",
            when,
            action,
            shown_command(record),
            bstr::join(" ", record.branches()),
            state
        ))?;
    }
    Ok(())
}

/// Print each object that an undo or a redo could need.
pub fn objects(context: &mut Context) -> Result<()> {
    let ids = Journal::of(context.repo).objects();
    ids.iter().try_for_each(|id| context.console.line(id.to_string()))
}
