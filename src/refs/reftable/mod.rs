//! The reftable format.
