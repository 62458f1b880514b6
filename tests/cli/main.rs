//! The executable as a user meets it. Wherever git has the option, the snapshot is the reference
//! git's own output.

#[path = "../support/mod.rs"]
mod support;

mod bases;
mod create;
mod delete;
mod format;
mod guidance;
mod guide;
mod landed;
mod likely;
mod listing;
mod objects;
mod random_stacks;
mod rename;
mod restore;
mod seeing;
mod settings;
mod stacks;
mod stale;
mod team;
mod trash;
mod workflows;
mod worktrees;
