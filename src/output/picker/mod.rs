//! `--pick`: the overview's rows as a full-screen list. It only shows and asks; what the user
//! wants done goes back to the caller as a [`PickerAction`].

mod draw;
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
    /// Its reporter must not print.
    pub repo: Arc<Repo>,
    pub deleted: FindDeleted,
    pub targets: Vec<Target>,
    /// If not, the branches are put in the overview's order behind the first screen.
    pub is_sorted: bool,
    pub arrangement: Arrangement,
    pub purpose: Purpose,
    pub glyphs: Glyphs,
    pub colored: bool,
}

impl PickerSetup {
    /// Whether the branches come in the order in which they are to stay.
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

/// What the user wants. Each branch is as it was on the screen.
pub enum PickerAction {
    Leave,
    Switch(Branch),
    Print(Vec<Branch>),
    Delete(Vec<Branch>),
    Undo,
}
