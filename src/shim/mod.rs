//! Running under the name `git`: `branch` is served here, and all else goes to the real git.
//! Also installing that shim, the manual and the completions.

mod alias;
pub mod docs;
mod globals;
pub mod install;
mod places;
mod real_git;

pub use alias::Alias;
pub use globals::Invocation;
pub use real_git::exec as exec_git;
