//! Who a reflog entry names. Unlike a commit, it never fails for want of a configured identity.

use super::Repo;
use crate::base::{Reporter, Result, files, sys};
use crate::git::date;
use crate::git::refs::Identity;
use bstr::{BString, ByteSlice};

impl Repo {
    /// The committer, now.
    pub fn identity(&self) -> Result<Identity> {
        let given = |part: &str| -> Result<Option<BString>> {
            let committer =
                self.config.text(format!("committer.{part}"))?.filter(|value| !value.is_empty());
            let configured = committer.or(self.config.text(format!("user.{part}"))?);
            // Once the config gives this part for either role, git guesses it for neither.
            let is_given = |role| self.config.get(format!("{role}.{part}")).is_some();
            let configured =
                configured.or((is_given("author") || is_given("committer")).then_some(b""));
            Ok(sys::env(&format!("GIT_COMMITTER_{}", part.to_ascii_uppercase()))
                .or(configured.map(BString::from)))
        };
        let name = given("name")?.unwrap_or_else(full_name);
        let name = if name.is_empty() { login() } else { name };
        let email = given("email")?.or_else(|| sys::env("EMAIL").filter(|email| !email.is_empty()));
        let email = email
            .or_else(|| sys::user::account()?.email)
            .unwrap_or_else(|| bformat!("{}@{}", login(), mail_domain(&self.reporter)));
        let (time, zone) = match sys::env("GIT_COMMITTER_DATE").filter(|date| !date.is_empty()) {
            Some(text) => {
                date::parse_exact(&text).ok_or_else(|| fatal!("invalid date format: {}", text))?
            }
            None => {
                let now = std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
                (now, date::local_zone(now as i64))
            }
        };
        Ok(Identity { name: cleaned(&name), email: cleaned(&email), time, zone })
    }
}

fn login() -> BString {
    sys::user::account().map_or("unknown".into(), |account| account.login)
}

fn full_name() -> BString {
    sys::user::account().map_or("Unknown".into(), |account| account.full_name)
}

fn mail_domain(reporter: &Reporter) -> BString {
    let mail_name = files::read_line("/etc/mailname".as_ref()).unwrap_or_else(|error| {
        reporter.warning(&error.message);
        None
    });
    let mail_name = mail_name.and_then(|text| Some(text.lines().next()?.into()));
    mail_name.unwrap_or_else(|| match sys::user::host_name() {
        None => "(none)".into(),
        Some(host) if host.contains(&b'.') => host,
        Some(host) => sys::user::canonical_host_name(&host)
            .filter(|name| name.contains(&b'.'))
            .unwrap_or_else(|| bformat!("{}.(none)", host)),
    })
}

/// Without punctuation at the ends, or anything that would break the line's syntax.
fn cleaned(text: &[u8]) -> BString {
    let is_solid = |byte: &u8| *byte > b' ' && !b",:;<>\"\\'".contains(byte);
    let solid = text.iter().position(is_solid).zip(text.iter().rposition(is_solid));
    solid
        .iter()
        .flat_map(|&(first, last)| &text[first..=last])
        .copied()
        .filter(|byte| !b"\n<>".contains(byte))
        .collect::<Vec<_>>()
        .into()
}
