//! `--pick`: the overview's rows as a full-screen list. The picker changes nothing itself: it
//! returns a [`PickerAction`] for the caller to carry out.
//!
//! `session` runs the loop. Bytes from the `screen` are split by `input` and given a meaning by
//! `keys`. They change the `state`, which `draw` turns into lines. The state holds the `list`,
//! which `matching` filters. Slow facts and the `preview` come from the threads in `workers`.

mod draw;
mod input;
mod keys;
mod list;
mod matching;
mod preview;
mod screen;
mod session;
mod state;
mod workers;

pub use preview::counted;
pub use screen::FullScreen;
pub use session::Picker;

use crate::base::Result;
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::output::listing::Arrangement;
use crate::output::style::Glyphs;
use crate::query::{Branch, Target};
use gix::ObjectId;
use std::sync::Arc;

/// Gives the branches that were deleted, each with its last tip.
pub type FindDeleted = fn(&Repo) -> Result<Vec<(FullName, ObjectId)>>;

/// Where the picker's facts come from, and how it shows them.
#[derive(Clone)]
pub struct PickerSetup {
    /// Its reporter must not print, since the picker has the screen.
    pub repo: Arc<Repo>,
    pub deleted: FindDeleted,
    pub targets: Vec<Target>,
    /// If false, a worker sorts the branches after the first screen is drawn.
    pub is_sorted: bool,
    pub arrangement: Arrangement,
    pub purpose: Purpose,
    pub glyphs: Glyphs,
    pub colored: bool,
}

impl PickerSetup {
    /// Whether the branches are in their final order already.
    fn is_in_order(&self) -> bool {
        self.is_sorted && self.arrangement == Arrangement::List
    }
}

/// What Enter does.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Switch,
    Print,
}

/// What the caller is to do. Each branch has the tip that was shown, which may be outdated.
pub enum PickerAction {
    Leave,
    Switch(Branch),
    Print(Vec<Branch>),
    Delete(Vec<Branch>),
    Undo,
}
