//! Who wrote a commit, and what they said.

use crate::git::diff::leaf::Bytes;
use crate::git::objects::parse;
use crate::git::text::header::{self, EmailStyle, Person};
use crate::git::text::until;

/// The text of a commit. What it lacks is empty.
pub struct CommitText(pub Bytes);

impl CommitText {
    /// The author's name, address and date.
    pub fn author_line(&self) -> &[u8] {
        header::field(&self.0, "author").unwrap_or_default()
    }

    /// The author's name.
    pub fn name(&self) -> &[u8] {
        Person::new(self.author_line()).name()
    }

    /// The author's address.
    pub fn email(&self) -> &[u8] {
        Person::new(self.author_line()).email(EmailStyle::Trim)
    }

    /// The author date, which a rebase leaves as it was.
    pub fn date(&self) -> Option<u64> {
        Person::new(self.author_line()).date().map(|(seconds, _)| seconds)
    }

    /// The subject and the body.
    pub fn message(&self) -> &[u8] {
        parse::message(&self.0).unwrap_or_default()
    }

    /// The first line of the message.
    pub fn subject(&self) -> &[u8] {
        until(self.message(), b'\n')
    }
}
