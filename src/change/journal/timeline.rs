//! Finds the record that `--undo` or `--redo` would reverse next, by replaying the journal.
//!
//! After "change 1, change 2, undo", change 1 is in effect and the undo can be redone.
//! A new change then leaves nothing to redo.

use super::{Action, Record, RecordState};

/// The records, sorted into those in effect and those undone.
#[derive(Default)]
pub struct Timeline<'a> {
    /// Changes and redos that are in effect, and anything left half made. The latest is last.
    pub in_effect: Vec<&'a Record>,
    /// Undos that can be redone.
    pub undone: Vec<&'a Record>,
}

impl<'a> Timeline<'a> {
    /// Replay `records`, oldest first.
    pub fn of(records: &'a [Record]) -> Self {
        let mut this = Self::default();
        for record in records {
            match (record.state, record.action) {
                (RecordState::Abandoned, _) => {}
                (RecordState::Pending | RecordState::Interrupted, _) => this.in_effect.push(record),
                (RecordState::Done, Action::Change) => {
                    this.in_effect.push(record);
                    this.undone.clear();
                }
                (RecordState::Done, Action::Undo(number)) => {
                    let reversed = this.in_effect.pop_if(|last| last.number == number);
                    // A change that was only half made cannot be redone.
                    if reversed.is_none_or(|reversed| reversed.state == RecordState::Done) {
                        this.undone.push(record);
                    }
                }
                (RecordState::Done, Action::Redo(number)) => {
                    this.undone.pop_if(|last| last.number == number);
                    this.in_effect.push(record);
                }
            }
        }
        this
    }
}
