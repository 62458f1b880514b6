//! Rewriting `packed-refs` while its lock is held.

use super::Files;
use crate::base::Result;
use crate::base::files::{self, Staged};
use crate::base::lock::{self, Lock};
use crate::git::refs::{Store, WriteOptions};
use gix::ObjectId;
use std::collections::VecDeque;

/// The held lock, and the versions that wait under it.
pub struct PackedUpdate<'a> {
    files: &'a Files,
    options: WriteOptions,
    /// The next versions, in order. `None` is one that changes nothing.
    staged: VecDeque<Option<Staged>>,
    /// Last, so that it is released after the staged file is gone.
    pub lock: Lock,
}

impl<'a> PackedUpdate<'a> {
    /// Take `packed-refs.lock`.
    pub fn lock(files: &'a Files, options: &WriteOptions) -> Result<Self> {
        let path = files::follow_links(&files.packed_path());
        let mut lock = Lock::acquire(&path, options.packed_timeout, options.sharing)
            .map_err(|error| lock::failure(&path, &error))?;
        lock.close();
        Ok(Self { files, options: options.clone(), staged: VecDeque::new(), lock })
    }

    /// Write a later version beside the current one, which is read afresh under the lock.
    /// `changes` include those of any version that is staged already.
    pub fn stage(&mut self, changes: &[(&[u8], Option<ObjectId>)]) -> Result<()> {
        self.files.refresh();
        // Not git's `packed-refs.new`: one left by a crash would stop git's next rewrite.
        let path =
            self.lock.target().with_added_extension(format!("branch2-{}", self.staged.len()));
        let WriteOptions { sharing, durability, .. } = self.options;
        let contents = self.files.packed()?.with(changes)?;
        let staged = contents.map(|contents| Staged::write(path, &contents, sharing, durability));
        self.staged.push_back(staged.transpose()?);
        Ok(())
    }

    /// Make the next staged version current.
    pub fn publish(&mut self) -> Result<()> {
        let next = self.staged.pop_front().flatten();
        let published = next.map_or(Ok(()), |mut staged| staged.publish(self.lock.target()));
        self.files.refresh();
        published
    }

    /// Stage and publish at once.
    pub fn apply(&mut self, changes: &[(&[u8], Option<ObjectId>)]) -> Result<()> {
        self.stage(changes)?;
        self.publish()
    }
}
