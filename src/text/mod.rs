//! Git's conventions for text, as pure functions of bytes.
