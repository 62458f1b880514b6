//! Running under the name `git`: `branch` is served here, and all else goes to the real git.

mod alias;
mod globals;
pub mod install;
mod real_git;

pub use alias::Alias;
pub use globals::Invocation;
pub use real_git::exec as exec_git;
