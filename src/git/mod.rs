//! A repository as git defines it. Nothing here knows of our own features.

pub mod appearance;
pub mod config;
pub mod date;
pub mod diff;
pub mod history;
pub mod objects;
pub mod refs;
pub mod repo;
pub mod revision;
pub mod signature;
pub mod text;
