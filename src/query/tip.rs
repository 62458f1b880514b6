//! What a row shows of a branch's commit.

use super::Branch;
use crate::base::{Result, parallel};
use crate::git::objects::Reader;
use crate::git::repo::Repo;
use crate::git::text::encoding::to_utf8;
use crate::git::text::header::{self, EmailStyle, Person};
use crate::git::text::message::{Message, Part};
use gix::ObjectId;
use gix::objs::Kind;

const COMMITS_PER_THREAD: usize = 256;

/// Texts are in UTF-8 if the commit declares another encoding.
#[derive(Clone)]
pub struct Tip {
    pub id: ObjectId,
    pub subject: Vec<u8>,
    pub author_name: Vec<u8>,
    pub author_email: Vec<u8>,
    /// The committer's time and zone.
    pub date: Option<(u64, i32)>,
}

/// `None` for a branch that leads to no commit.
pub(super) fn read_all(repo: &Repo, branches: &[Branch]) -> Result<Vec<Option<Tip>>> {
    let objects = repo.objects()?;
    let read_run = |reader: &mut Reader, branches: &[Branch]| {
        branches.iter().map(|branch| read(reader, &branch.id)).collect::<Result<Vec<_>>>()
    };
    Ok(parallel::map_chunks(branches, COMMITS_PER_THREAD, || objects.reader(), read_run)?
        .into_iter()
        .flatten()
        .collect())
}

/// The subject alone of each branch, empty where it leads to no commit.
pub fn subjects(repo: &Repo, branches: &[Branch]) -> Result<Vec<Vec<u8>>> {
    let tips = read_all(repo, branches)?;
    Ok(tips.into_iter().map(|tip| tip.map(|tip| tip.subject).unwrap_or_default()).collect())
}

/// `None` if `id` leads to no commit.
pub(super) fn read(reader: &mut Reader, id: &ObjectId) -> Result<Option<Tip>> {
    let Some((id, Kind::Commit)) = reader.peel(id)? else { return Ok(None) };
    let commit = to_utf8(reader.read(&id)?.map_or(&[], |(_, commit)| commit));
    let person = |role| Person::new(header::field(&commit, role).unwrap_or_default());
    let mut subject = Vec::new();
    Message::of(&commit).write(&Part::Subject, &mut subject);
    let (author_name, author_email) =
        (person("author").name().into(), person("author").email(EmailStyle::Trim).into());
    Ok(Some(Tip { id, subject, author_name, author_email, date: person("committer").date() }))
}
