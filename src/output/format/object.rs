//! Atoms that read a branch's object.

use super::atom::{Date, Field, Length, Needs, PersonPart, Role};
use crate::base::bytes::{Piece, push_hex};
use crate::base::{Result, files, sys};
use crate::git::config;
use crate::git::objects::{Reader, parse};
use crate::git::repo::{Lazy, Repo};
use crate::git::revision;
use crate::git::signature::{self, Verification};
use crate::git::text::header::{self, Person};
use crate::git::text::message::{Message, Part};
use crate::git::text::{trailers, until};
use gix::ObjectId;
use gix::mailmap::Snapshot;
use gix::objs::Kind;
use std::borrow::Cow;
use std::path::Path;

/// What some fields need besides the object, read on first use.
pub struct Sources<'a> {
    repo: &'a Repo,
    mailmap: Lazy<Snapshot>,
    trailers: Lazy<trailers::TrailerSettings>,
    signatures: Lazy<signature::GpgSettings>,
}

impl<'a> Sources<'a> {
    /// Nothing is read yet.
    pub fn new(repo: &'a Repo) -> Self {
        Self {
            repo,
            mailmap: Lazy::default(),
            trailers: Lazy::default(),
            signatures: Lazy::default(),
        }
    }

    /// `.mailmap`, then `mailmap.blob`, then `mailmap.file`; later ones win.
    fn read_mailmap(&self) -> Result<Snapshot> {
        let (repo, in_tree) = (self.repo, Path::new(".mailmap"));
        let read = |path: &Path| match sys::fs::read(path) {
            Err(error) if !files::is_absent(&error) => {
                repo.reporter.error(bformat!("unable to open mailmap at {}: {}", path, error));
                None
            }
            text => text.ok(),
        };
        let mut texts = Vec::new();
        if !repo.is_bare() && !in_tree.is_symlink() {
            texts.extend(read(in_tree));
        }
        let blob = repo.config.text("mailmap.blob")?.or(repo.is_bare().then_some(b"HEAD:.mailmap"));
        if let Some(id) = blob.map(|blob| revision::resolve(repo, blob)).transpose()?.flatten() {
            let name = blob.unwrap_or_default();
            match repo.objects()?.reader().read(&id)? {
                Some((Kind::Blob, text)) => texts.push(text.to_vec()),
                Some(_) => repo.reporter.error(bformat!("mailmap is not a blob: {}", name)),
                None => repo.reporter.error(bformat!("unable to read mailmap object at {}", name)),
            }
        }
        texts.extend(repo.config.path("mailmap.file")?.and_then(|path| read(&path)));
        Ok(Snapshot::new(texts.iter().flat_map(|text| gix::mailmap::parse_ignore_errors(text))))
    }

    fn verify(&self, commit: &[u8]) -> Result<Verification> {
        let repo = self.repo;
        if !signature::is_signed(commit, repo.hash()) {
            return Ok(Verification::default());
        }
        let settings = self.signatures.get(|| {
            repo.config.read_with(|entries| {
                signature::GpgSettings::from_config(entries, &config::expand_path)
            })
        })?;
        signature::verify_commit(commit, repo.hash(), settings, &repo.reporter)
    }
}

/// As much of one object as the atoms need.
#[derive(Default)]
pub struct Loaded {
    /// `None` when there is no such object: a branch that points at no tag has no peeled one.
    pub kind: Option<Kind>,
    id: Option<ObjectId>,
    size: u64,
    data: Vec<u8>,
    verdict: Option<Verification>,
}

impl Date {
    /// Append `date` in this format.
    pub(super) fn write(&self, date: Option<(u64, i32)>, out: &mut Vec<u8>) -> Result<()> {
        let format =
            self.0.as_ref().map(|format| format.as_ref().map_err(Clone::clone)).transpose()?;
        date.map_or(Ok(()), |(time, zone)| {
            format.unwrap_or(&Default::default()).write(out, time, zone)
        })
    }
}

impl Loaded {
    /// Read `id`, which `branch` leads to, in place of what was held.
    pub fn load(
        &mut self,
        reader: &mut Reader,
        id: ObjectId,
        needs: Needs,
        branch: &[u8],
    ) -> Result<()> {
        let found = match needs {
            Needs::Contents => {
                reader.read_into(&id, &mut self.data)?.map(|kind| (kind, self.data.len() as u64))
            }
            _ => reader.header(&id)?,
        };
        let Some((kind, size)) = found else { bail!("missing object {} for {}", id, branch) };
        (self.kind, self.id, self.size, self.verdict) = (Some(kind), Some(id), size, None);
        Ok(())
    }

    fn parents(&self, id: &ObjectId) -> Vec<ObjectId> {
        let mut parents = Vec::new();
        parse::parents_and_date(&self.data, id.kind(), &mut parents);
        parents
    }

    /// The line of `role`, and what follows it.
    fn person(&self, role: Role) -> Option<&[u8]> {
        let name = match (self.kind?, role) {
            (Kind::Commit, Role::Author) => "author",
            (Kind::Commit, Role::Committer | Role::Creator) => "committer",
            (Kind::Tag, Role::Tagger | Role::Creator) => "tagger",
            _ => return None,
        };
        Some(header::field_onward(&self.data, name).unwrap_or_default())
    }

    /// The value of a field that sorts as a number.
    pub fn number(&self, field: &Field, reader: &mut Reader) -> Result<Option<u64>> {
        let Some((kind, id)) = self.kind.zip(self.id) else { return Ok(None) };
        Ok(match (field, kind) {
            (Field::Size | Field::RawSize, _) => Some(self.size),
            (Field::DiskSize, _) => {
                Some(reader.location(&id)?.map_or(0, |location| location.disk_size))
            }
            (Field::ParentCount, Kind::Commit) => Some(self.parents(&id).len() as u64),
            (Field::Message(Part::Size), Kind::Commit | Kind::Tag) => {
                Some(Message::of(&self.data).size() as u64)
            }
            (Field::Person { role, .. }, _) => {
                self.person(*role).and_then(|line| Some(Person::new(line).date()?.0))
            }
            _ => None,
        })
    }

    /// Append `field`, which is empty for a kind of object that does not have it.
    pub fn write(
        &mut self,
        field: &Field,
        sources: &Sources,
        reader: &mut Reader,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let Some((kind, id)) = self.kind.zip(self.id) else { return Ok(()) };
        let repo = sources.repo;
        let mut write_ids = |ids: &[ObjectId], length: &Length| {
            for (number, id) in ids.iter().enumerate() {
                out.extend((number > 0).then_some(b' '));
                reader.abbreviate(id, length.unwrap_or(repo.settings.abbrev), out);
            }
        };
        match field {
            Field::Tree(_) | Field::Parents(_) | Field::ParentCount | Field::Signature(_)
                if kind != Kind::Commit => {}
            Field::Message(_) | Field::Trailers(_) if !matches!(kind, Kind::Commit | Kind::Tag) => {
            }
            Field::OfTag(_) if kind != Kind::Tag => {}
            Field::Name(length) => write_ids(&[id], length),
            Field::Tree(length) => {
                write_ids(parse::first_id(&self.data, "tree ", id.kind()).as_slice(), length)
            }
            Field::Parents(length) => write_ids(&self.grafted_parents(repo, &id)?, length),
            Field::ParentCount => self.grafted_parents(repo, &id)?.len().append_to(out),
            Field::Size | Field::RawSize | Field::DiskSize => {
                self.number(field, reader)?.unwrap_or(0).append_to(out)
            }
            Field::Type => out.extend(kind.as_bytes()),
            Field::NoDeltaBase => push_hex(out, &id.kind().null()),
            Field::DeltaBase => {
                let base = reader.location(&id)?.and_then(|storage| storage.delta_base);
                push_hex(out, &base.unwrap_or(id.kind().null()));
            }
            Field::OfTag(name) => out.extend(header::field(&self.data, name).unwrap_or_default()),
            Field::Person { role, part } => {
                self.person(*role).map_or(Ok(()), |line| write_person(line, part, sources, out))?
            }
            Field::Message(part) => Message::of(&self.data).write(part, out),
            Field::Trailers(options) => {
                let settings = sources.trailers.get(|| {
                    repo.config.read_with(|entries| {
                        trailers::TrailerSettings::from_config(entries, &repo.reporter)
                    })
                })?;
                trailers::write(&Message::of(&self.data), options, settings, out);
            }
            Field::Signature(field) => {
                let verdict = self.verdict.take().map_or_else(|| sources.verify(&self.data), Ok)?;
                out.extend(self.verdict.insert(verdict).field(*field));
            }
            Field::Raw => out.extend(&self.data),
        }
        Ok(())
    }

    fn grafted_parents(&self, repo: &Repo, id: &ObjectId) -> Result<Vec<ObjectId>> {
        Ok(repo.grafts()?.get(id).cloned().unwrap_or_else(|| self.parents(id)))
    }
}

fn write_person(
    line: &[u8],
    part: &PersonPart,
    sources: &Sources,
    out: &mut Vec<u8>,
) -> Result<()> {
    let line = match part {
        PersonPart::Name { mailmap: true } | PersonPart::Email { mailmap: true, .. } => {
            Cow::Owned(header::apply_mailmap(line, sources.mailmap.get(|| sources.read_mailmap())?))
        }
        _ => Cow::Borrowed(line),
    };
    let person = Person::new(&line);
    match part {
        PersonPart::Whole => out.extend(until(&line, b'\n')),
        PersonPart::Name { .. } => out.extend(person.name()),
        PersonPart::Email { style, .. } => out.extend(person.email(*style)),
        PersonPart::Date(date) => date.write(person.date(), out)?,
    }
    Ok(())
}
