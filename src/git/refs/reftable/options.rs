//! The settings that govern writing.

use crate::base::files::Durability;
use crate::base::lock::Timeout;
use crate::base::sharing::Sharing;

const BLOCK_SIZE: u32 = 4096;
const RESTART_INTERVAL: u16 = 16;
const GEOMETRIC_FACTOR: u8 = 2;

/// The `reftable.*` settings and their kin. As in git's config, a zero means the default.
#[derive(Clone, Debug)]
pub struct TableOptions {
    pub hash: gix::hash::Kind,
    /// At most `MAX_BLOCK_SIZE`.
    pub block_size: u32,
    pub restart_interval: u16,
    pub index_objects: bool,
    pub geometric_factor: u8,
    pub lock_timeout: Timeout,
    pub sharing: Sharing,
    pub durability: Durability,
    pub auto_compact: bool,
}

impl TableOptions {
    /// Git's defaults.
    pub fn new(hash: gix::hash::Kind) -> Self {
        Self {
            hash,
            block_size: BLOCK_SIZE,
            restart_interval: RESTART_INTERVAL,
            index_objects: true,
            geometric_factor: GEOMETRIC_FACTOR,
            lock_timeout: Timeout::from_millis(100),
            sharing: Sharing::default(),
            durability: Durability::Unsynced,
            auto_compact: true,
        }
    }

    /// With the default in place of each zero.
    pub(super) fn without_zeroes(&self) -> Self {
        fn or<T: Default + PartialEq>(value: T, default: T) -> T {
            if value == T::default() { default } else { value }
        }
        Self {
            block_size: or(self.block_size, BLOCK_SIZE),
            restart_interval: or(self.restart_interval, RESTART_INTERVAL),
            geometric_factor: or(self.geometric_factor, GEOMETRIC_FACTOR),
            ..self.clone()
        }
    }
}
