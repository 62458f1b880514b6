//! Git's own options, which come before the command's name.

use crate::base::{Result, sys};
use crate::git::config::parameters;
use bstr::{BString, ByteSlice};

/// Options that only set a variable, with its value; `None` takes the option's.
const VARIABLES: [(&str, &str, Option<&str>); 15] = [
    ("--git-dir", "GIT_DIR", None),
    ("--work-tree", "GIT_WORK_TREE", None),
    ("--namespace", "GIT_NAMESPACE", None),
    ("--attr-source", "GIT_ATTR_SOURCE", None),
    ("--shallow-file", "GIT_SHALLOW_FILE", None),
    ("--exec-path", "GIT_EXEC_PATH", None),
    ("--no-replace-objects", "GIT_NO_REPLACE_OBJECTS", Some("1")),
    ("--no-lazy-fetch", "GIT_NO_LAZY_FETCH", Some("1")),
    ("--no-optional-locks", "GIT_OPTIONAL_LOCKS", Some("0")),
    ("--no-advice", "GIT_ADVICE", Some("0")),
    ("--literal-pathspecs", "GIT_LITERAL_PATHSPECS", Some("1")),
    ("--no-literal-pathspecs", "GIT_LITERAL_PATHSPECS", Some("0")),
    ("--glob-pathspecs", "GIT_GLOB_PATHSPECS", Some("1")),
    ("--noglob-pathspecs", "GIT_NOGLOB_PATHSPECS", Some("1")),
    ("--icase-pathspecs", "GIT_ICASE_PATHSPECS", Some("1")),
];

enum Global<'a> {
    Variable(&'static str, &'a [u8]),
    Directory(&'a [u8]),
    Config(&'a [u8]),
    ConfigFromEnvironment(&'a [u8]),
    Paginate(bool),
    Bare,
}

/// A call of `git branch`.
pub struct Invocation<'a> {
    globals: Vec<Global<'a>>,
    pub arguments: &'a [BString],
}

impl<'a> Invocation<'a> {
    /// `None` for any other command, and for whatever the real git should explain itself.
    pub fn parse(mut words: &'a [BString]) -> Option<Self> {
        let mut globals = Vec::new();
        loop {
            let (word, rest) = words.split_first()?;
            words = rest;
            let (name, joined) = word
                .split_once_str("=")
                .filter(|_| word.starts_with(b"--"))
                .map_or((&word[..], None), |(name, value)| (name, Some(value)));
            let mut value = || {
                joined.or_else(|| {
                    let (value, rest) = words.split_first()?;
                    words = rest;
                    Some(&value[..])
                })
            };
            globals.push(match (name, joined) {
                (b"branch", _) => {
                    return (rest.first().is_none_or(|first| first != "--help"))
                        .then_some(Self { globals, arguments: rest });
                }
                // Unlike the others, each of these takes its value in only one way.
                (b"--exec-path", None) | (b"--shallow-file", Some(_)) => return None,
                (b"-C", _) => Global::Directory(value()?),
                (b"-c", _) => Global::Config(value()?),
                (b"--config-env", _) => Global::ConfigFromEnvironment(value()?),
                (b"-p" | b"--paginate", None) => Global::Paginate(true),
                (b"-P" | b"--no-pager", None) => Global::Paginate(false),
                (b"--bare", None) => Global::Bare,
                _ => match *VARIABLES.iter().find(|(option, ..)| option.as_bytes() == name)? {
                    (_, variable, None) => Global::Variable(variable, value()?),
                    (_, variable, Some(fixed)) => {
                        joined.is_none().then_some(Global::Variable(variable, fixed.as_bytes()))?
                    }
                },
            });
        }
    }

    /// Give the options their effect, as git does: on the directory and the environment. Returns
    /// whether the output is to be paged whatever the verb.
    pub fn apply(&self) -> Result<bool> {
        let set = |name, value: &[u8]| sys::set_env(name, sys::os_str(value));
        let configure = |key: &[u8], value: Option<&[u8]>| {
            let mut list = sys::env(parameters::VARIABLE).unwrap_or_default();
            parameters::push(&mut list, key, value);
            set(parameters::VARIABLE, &list);
        };
        let mut paginate = None;
        for global in &self.globals {
            match *global {
                Global::Variable(name, value) => set(name, value),
                Global::Directory([]) => {}
                Global::Directory(path) => std::env::set_current_dir(sys::path(path))
                    .map_err(|error| fatal!("cannot change to '{}': {}", path, error))?,
                Global::Config(setting) => match setting.split_once_str("=") {
                    Some((key, value)) => configure(key, Some(value)),
                    None => configure(setting, None),
                },
                Global::ConfigFromEnvironment(setting) => match setting.rsplit_once_str("=") {
                    None => bail!("invalid config format: {}", setting),
                    Some((key, [])) => {
                        bail!("missing environment variable name for configuration '{}'", key)
                    }
                    Some((key, name)) => match std::env::var_os(sys::os_str(name)) {
                        Some(value) => configure(key, Some(sys::bytes(&value))),
                        None => bail!(
                            "missing environment variable '{}' for configuration '{}'",
                            name,
                            key
                        ),
                    },
                },
                Global::Paginate(on) => paginate = Some(on),
                Global::Bare => {
                    if sys::env("GIT_DIR").is_none() {
                        set(
                            "GIT_DIR",
                            &sys::path_bytes(&sys::fs::current_dir().unwrap_or_default()),
                        );
                    }
                    set("GIT_IMPLICIT_WORK_TREE", b"0");
                }
            }
        }
        if paginate == Some(false) {
            set("GIT_PAGER", b"cat");
        }
        Ok(paginate == Some(true))
    }
}
