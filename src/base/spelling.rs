//! File systems that take two spellings for one name.

use super::sys::System;
use bstr::ByteSlice;
use std::borrow::Cow;

/// What is done to the accents in names that come from the system: arguments and directories.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Accents {
    #[default]
    AsGiven,
    /// Each is joined to its letter, which undoes what macOS does to file names.
    Precomposed,
}

impl Accents {
    /// `setting` is `core.precomposeUnicode`, which only macOS heeds.
    pub fn of(setting: Option<bool>, system: System) -> Self {
        match (setting, system) {
            (Some(true), System::MacOs) => Self::Precomposed,
            _ => Self::AsGiven,
        }
    }

    /// A name that is not UTF-8 stays as it is.
    pub fn apply(self, name: Vec<u8>) -> Vec<u8> {
        if self == Self::AsGiven || name.is_ascii() {
            return name;
        }
        gix::utils::str::precompose_bstr(Cow::Owned(name.into())).into_owned().into()
    }
}

/// Equal for names that a file system which ignores letter case takes for one.
pub fn folded(name: &[u8]) -> Cow<'_, [u8]> {
    if name.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        return name.into();
    }
    Accents::Precomposed.apply(name.to_lowercase()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_are_joined_only_on_macos_and_only_if_asked() {
        let seen = |setting, system| Accents::of(setting, system).apply("cafe\u{301}".into());
        assert_eq!(seen(Some(true), System::MacOs), "caf\u{e9}".as_bytes());
        for (setting, system) in
            [(None, System::MacOs), (Some(false), System::MacOs), (Some(true), System::Other)]
        {
            assert_eq!(seen(setting, system), "cafe\u{301}".as_bytes());
        }
        assert_eq!(Accents::Precomposed.apply(b"e\xcc\x81\xe9".into()), b"e\xcc\x81\xe9");
    }

    #[test]
    fn folding_covers_letters_beyond_ascii_and_keeps_other_bytes() {
        assert_eq!(folded("Feat/E\u{301}".as_bytes()), "feat/\u{e9}".as_bytes());
        assert_eq!(*folded(b"CAF\xc9"), *b"caf\xc9");
    }
}
