//! The interface that both ref formats implement.

use super::conventions::{Conventions, InnerTransaction};
use super::log::Log;
use super::name::Owner;
use super::{Edit, FullName, LogEffect, Move, Refusal, Stored};
use crate::base::files::Durability;
use crate::base::lock::Timeout;
use crate::base::sharing::Sharing;
use crate::base::spelling::Accents;
use crate::base::{Error, Reporter, Result, sys};
use bstr::BString;
use std::path::PathBuf;

/// The kinds of store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoreFormat {
    Files,
    Reftable,
}

/// Where a repository keeps its refs.
#[derive(Clone, Debug)]
pub struct Directories {
    pub shared: PathBuf,
    /// That of the current worktree.
    pub current: PathBuf,
}

impl Directories {
    /// The directory with the refs of `owner`.
    pub fn of(&self, owner: Owner) -> PathBuf {
        match owner {
            Owner::Shared | Owner::Main => self.shared.clone(),
            Owner::Current => self.current.clone(),
            Owner::Linked(id) => self.shared.join("worktrees").join(sys::os_str(id)),
        }
    }
}

/// What a store needs to know of its repository.
pub struct Setup {
    pub directories: Directories,
    pub hash: gix::hash::Kind,
    pub accents: Accents,
    pub reporter: Reporter,
}

/// Takes each ref of a listing, by its full name.
pub type Visitor<'a> = dyn FnMut(&[u8], Stored) -> Result<()> + 'a;

/// Where refs and their logs are kept. Names are full ones.
pub trait Store: Send + Sync {
    /// How git behaves with this kind of store.
    fn conventions(&self) -> &'static Conventions;

    /// Git's words for a move that the store as a whole refused.
    fn explain_move(&self, _request: &Move, cause: Error) -> Error {
        cause
    }

    fn read(&self, name: &[u8]) -> Result<Option<Stored>>;

    /// Why `name` reads as broken, if that is because it could not be read at all.
    fn fault(&self, _name: &[u8]) -> Option<Error> {
        None
    }

    /// Whether the store keeps both names in one place, as ref files do where letter case is ignored.
    fn are_twins(&self, _one: &[u8], _other: &[u8]) -> bool {
        false
    }

    /// The name under which a listing shows what [`Self::read`] finds for `name`.
    fn spelling(&self, name: &FullName) -> Result<FullName> {
        Ok(name.clone())
    }

    /// [`Self::read`], but blind to a twin.
    fn read_exactly(&self, name: &FullName) -> Result<Option<Stored>> {
        self.read(name)
    }

    /// Whether `one` and `other` are two spellings of a ref that exists.
    fn is_alias(&self, _one: &[u8], _other: &[u8]) -> bool {
        false
    }

    /// The shared refs in the directory `prefix`, which ends in a slash, in name order.
    fn for_each(&self, prefix: &[u8], visit: &mut Visitor) -> Result<()>;

    /// What else hooks see when git deletes `names`.
    fn inner_transaction(&self, _names: &[&FullName]) -> Result<InnerTransaction> {
        Ok(InnerTransaction::Absent)
    }

    /// The reflog as text, or `None` if there is none.
    fn log(&self, name: &[u8]) -> Result<Option<BString>>;

    /// Where that log is kept.
    fn log_path(&self, name: &[u8]) -> PathBuf;

    /// The file whose lock keeps `name` from changing.
    fn lock_target(&self, name: &[u8]) -> PathBuf;

    /// Drop whatever was remembered, so that the next read sees other processes' changes.
    fn refresh(&self);

    /// Take the locks, check each old value, and write all that can be written unseen.
    fn prepare<'a>(
        &'a self,
        edits: &'a [Edit],
        options: &WriteOptions,
    ) -> Result<Box<dyn Transaction + 'a>, Refusal>;
}

impl dyn Store + '_ {
    /// A reflog whose entries are to be acted on. A missing one is empty.
    pub fn open_log(&self, name: &[u8]) -> Result<Log> {
        Ok(Log { text: self.log(name)?.unwrap_or_default(), path: self.log_path(name) })
    }
}

/// Edits that are locked and checked. Dropping it backs out.
pub trait Transaction {
    /// What committing does to each edit's log.
    fn log_effects(&self) -> Vec<LogEffect>;

    fn locks(&self) -> Vec<PathBuf>;

    /// New values appear first, then HEADs move, then deleted refs go.
    fn commit(self: Box<Self>) -> Result<Upkeep>;
}

/// Optional work that takes locks of its own, and so has to wait until the whole change is made.
pub type Upkeep = Option<Box<dyn FnOnce()>>;

/// The settings that govern a change.
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub sharing: Sharing,
    pub durability: Durability,
    pub ref_timeout: Timeout,
    pub packed_timeout: Timeout,
    pub reftable: super::reftable::TableOptions,
}
