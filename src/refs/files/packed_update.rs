//! Rewriting `packed-refs` while its lock is held.

use super::Files;
use crate::base::Result;
use crate::base::files::{self, Staged};
use crate::base::lock::{self, Lock};
use crate::refs::{Store, WriteOptions};
use gix::ObjectId;

pub struct PackedUpdate<'a> {
    files: &'a Files,
    options: WriteOptions,
    staged: Option<Staged>,
    /// Last, so that it is released after the staged file is gone.
    pub lock: Lock,
}

impl<'a> PackedUpdate<'a> {
    pub fn lock(files: &'a Files, options: &WriteOptions) -> Result<Self> {
        let path = files::follow_links(&files.packed_path());
        let mut lock = Lock::acquire(&path, options.packed_timeout, options.sharing)
            .map_err(|error| lock::failure(&path, &error))?;
        lock.close();
        Ok(Self { files, options: options.clone(), staged: None, lock })
    }

    /// Write the next file beside the current one, which is read afresh under the lock.
    pub fn stage(&mut self, changes: &[(&[u8], Option<ObjectId>)]) -> Result<()> {
        self.staged = None;
        self.files.refresh();
        if let Some(contents) = self.files.packed(true)?.with(changes)? {
            // Not git's `packed-refs.new`: one left by a crash would stop git's next rewrite.
            let path = self.lock.target().with_added_extension("branch2");
            self.staged =
                Some(Staged::write(path, &contents, self.options.sharing, self.options.fsync)?);
        }
        Ok(())
    }

    pub fn publish(&mut self) -> Result<()> {
        let published =
            self.staged.take().map_or(Ok(()), |staged| staged.publish(self.lock.target()));
        self.files.refresh();
        published
    }

    pub fn apply(&mut self, changes: &[(&[u8], Option<ObjectId>)]) -> Result<()> {
        self.stage(changes)?;
        self.publish()
    }
}
