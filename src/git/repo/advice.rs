//! `hint:` lines, and the `advice.*` settings that turn them off.

use super::Repo;
use crate::base::{Result, sys};
use crate::git::appearance::When;
use crate::git::appearance::color::RESET;
use crate::git::config::env_bool;
use bstr::{BString, ByteSlice};
use is_terminal::IsTerminal;

/// Git's advice on finding a grafts file.
pub(super) const GRAFTS: &str = "Support for <GIT_DIR>/info/grafts is deprecated\n\
    and will be removed in a future Git version.\n\n\
    Please use \"git replace --convert-graft-file\"\n\
    to convert the grafts into replace refs.\n\n\
    Turn this message off by running\n\
    \"git config set advice.graftFileDeprecated false\"";

impl Repo {
    /// `text` with `hint:` before each line.
    pub fn hint(&self, text: impl AsRef<[u8]>) -> BString {
        let colored = match self.settings.color_advice.unwrap_or(self.settings.color_ui) {
            When::Auto => std::io::stderr().is_terminal() && !sys::terminal::is_dumb(),
            when => when == When::Always,
        };
        let (on, off) =
            if colored { (&self.settings.hint_color[..], RESET) } else { (&b""[..], "") };
        let line = |line: &[u8]| {
            bformat!("{}hint:{}{}{}\n", on, if line.is_empty() { "" } else { " " }, line, off)
        };
        text.as_ref().lines().map(line).collect()
    }

    /// Whether to give the advice: `None` if nobody said, which means yes.
    fn advice_setting(&self, topic: &str) -> Result<Option<bool>> {
        match env_bool("GIT_ADVICE")? {
            Some(false) => Ok(Some(false)),
            _ => self.config.bool(format!("advice.{}", topic.to_ascii_lowercase())),
        }
    }

    /// Whether the advice on `topic` is on.
    pub fn wants_advice(&self, topic: &str) -> Result<bool> {
        Ok(self.advice_setting(topic)? != Some(false))
    }

    /// The hint, with how to turn it off; or nothing if it is off.
    pub fn advice(&self, topic: &str, text: impl AsRef<[u8]>) -> Result<BString> {
        Ok(match self.advice_setting(topic)? {
            Some(false) => BString::default(),
            Some(true) => self.hint(text),
            None => self.hint(bformat!(
                "{}\nDisable this message with \"git config set advice.{} false\"",
                text.as_ref(),
                topic
            )),
        })
    }

    /// The hint alone, or nothing if it is off.
    pub fn plain_advice(&self, topic: &str, text: impl AsRef<[u8]>) -> Result<BString> {
        Ok(if self.wants_advice(topic)? { self.hint(text) } else { BString::default() })
    }
}
