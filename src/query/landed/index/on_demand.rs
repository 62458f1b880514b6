//! A part of the index that the first thread to want it works out, while others may do something else.

use crate::base::Result;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// A value that is made once.
pub struct OnDemand<T> {
    is_started: AtomicBool,
    value: OnceLock<Result<T>>,
}

/// What to do about a value that another thread is working on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfBusy {
    Wait,
    Leave,
}

impl<T> Default for OnDemand<T> {
    fn default() -> Self {
        Self { is_started: AtomicBool::new(false), value: OnceLock::new() }
    }
}

impl<T> OnDemand<T> {
    /// The value, or `None` if it was left to another thread.
    pub fn get(&self, busy: IfBusy, make: impl FnOnce() -> Result<T>) -> Result<Option<&T>> {
        let is_busy = self.value.get().is_none() && self.is_started.swap(true, Ordering::Relaxed);
        if is_busy && busy == IfBusy::Leave {
            return Ok(None);
        }
        self.value.get_or_init(make).as_ref().map(Some).map_err(Clone::clone)
    }
}
