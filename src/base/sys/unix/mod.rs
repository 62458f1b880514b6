//! Linux, macOS and the BSDs.

pub mod alias;
pub mod fs;
pub mod keyboard;
pub mod launch;
pub mod process;
pub mod regex;
pub mod signals;
pub mod text;
pub mod time;
pub mod tree;
pub mod tty;
pub mod user;

/// Whether the C library is linked in. The system's plug-ins for it would then crash us.
const IS_STATIC: bool = cfg!(target_feature = "crt-static");
