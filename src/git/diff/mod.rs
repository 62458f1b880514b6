//! Compares and merges trees and files in memory. No attribute is read and nothing is written.
//!
//! A [`TreeStore`](store::TreeStore) reads the objects. `trees` compares directories and `text`
//! lines, `renames` pairs files up, and `merge` merges three versions of one. An object may be
//! missing, as in a partial clone, so each answer is a [`Try`].

mod items;
pub mod leaf;
pub mod merge;
pub mod patch;
pub mod renames;
pub mod store;
pub mod text;
mod trees;

use crate::base::{Error, Result};

/// Why a comparison has no answer.
pub enum Stop {
    /// An object is missing or malformed, so nothing is proved.
    Doubt,
    Error(Error),
}

/// An answer, a doubt or an error.
pub type Try<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Doubt becomes the empty answer: no, none, nothing.
pub fn unless_in_doubt<T: Default>(answer: Try<T>) -> Result<T> {
    match answer {
        Ok(answer) => Ok(answer),
        Err(Stop::Doubt) => Ok(T::default()),
        Err(Stop::Error(error)) => Err(error),
    }
}
