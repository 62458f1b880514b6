//! Abbreviated object names, and the report when one is ambiguous.

use crate::base::Result;
use crate::git::date;
use crate::git::objects::{MINIMUM_ABBREV, Reader};
use crate::git::repo::Repo;
use crate::git::text::encoding;
use crate::git::text::header::{self, Person};
use crate::git::text::message::{Message, Part};
use bstr::BString;
use gix::ObjectId;
use gix::objs::Kind;

/// The kind of object that the context calls for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Anything,
    Exactly(Kind),
    Commitish,
    Treeish,
}

impl Wanted {
    fn configured(repo: &Repo) -> Self {
        let words = [
            ("commit", Self::Exactly(Kind::Commit)),
            ("committish", Self::Commitish),
            ("tree", Self::Exactly(Kind::Tree)),
            ("treeish", Self::Treeish),
            ("blob", Self::Exactly(Kind::Blob)),
        ];
        let entry = repo.config.get("core.disambiguate");
        words
            .into_iter()
            .find(|(word, _)| entry.is_some_and(|entry| entry.is(word)))
            .map_or(Self::Anything, |(_, wanted)| wanted)
    }

    fn fits(self, reader: &mut Reader, id: &ObjectId) -> Result<bool> {
        Ok(match self {
            Self::Anything => true,
            Self::Exactly(kind) => reader.kind(id)? == Some(kind),
            Self::Commitish => matches!(reader.peel(id)?, Some((_, Kind::Commit))),
            Self::Treeish => matches!(reader.peel(id)?, Some((_, Kind::Commit | Kind::Tree))),
        })
    }
}

/// What to do when an abbreviation fits several objects.
#[derive(Clone, Copy, PartialEq)]
pub enum Ambiguity {
    Report,
    Ignore,
}

/// The one object that `hex` abbreviates.
pub fn find(
    repo: &Repo,
    hex: &[u8],
    wanted: Wanted,
    ambiguity: Ambiguity,
) -> Result<Option<ObjectId>> {
    if !(MINIMUM_ABBREV..=repo.hash().len_in_hex()).contains(&hex.len())
        || !hex.iter().all(u8::is_ascii_hexdigit)
    {
        return Ok(None);
    }
    let hex = hex.to_ascii_lowercase();
    let mut reader = repo.objects()?.reader();
    let all = reader.with_prefix(&hex);
    if all.len() < 2 {
        return Ok(all.first().copied());
    }
    let wanted = if wanted == Wanted::Anything { Wanted::configured(repo) } else { wanted };
    let mut fitting = Vec::new();
    for id in &all {
        fitting.extend(wanted.fits(&mut reader, id)?.then_some(*id));
    }
    if ambiguity == Ambiguity::Report && fitting.len() != 1 {
        let shown = if fitting.is_empty() { &all } else { &fitting };
        let mut lines =
            shown.iter().map(|id| describe(repo, &mut reader, id)).collect::<Result<Vec<_>>>()?;
        lines.sort_by_key(|&(rank, _)| rank);
        repo.reporter.error(bformat!("short object ID {} is ambiguous", hex));
        let lines: BString = lines.into_iter().map(|(_, line)| line).collect();
        repo.reporter.verbatim(repo.hint(bformat!("The candidates are:\n{}", lines)));
    }
    Ok(fitting.first().copied().filter(|_| fitting.len() == 1))
}

/// A candidate's line, and the rank of its kind.
fn describe(repo: &Repo, reader: &mut Reader, id: &ObjectId) -> Result<(u8, BString)> {
    let short = repo.short_id(id)?;
    let dated = |kind: &str, date: Option<(u64, i32)>, title: &[u8]| -> Result<BString> {
        let (mut day, (time, zone)) = (Vec::new(), date.unwrap_or_default());
        date::Format::parse(b"short", false)?.write(&mut day, time, zone)?;
        Ok(bformat!("{} {} - {}", kind, day, title))
    };
    let date_of =
        |object, field| header::field(object, field).and_then(|line| Person::new(line).date());
    let (rank, what) = match reader.read(id)? {
        Some((Kind::Tag, tag)) => (
            0,
            dated(
                "tag",
                date_of(tag, "tagger").map(|(time, _)| (time, 0)),
                header::field(tag, "tag").unwrap_or_default(),
            )?,
        ),
        Some((Kind::Commit, commit)) => {
            let mut subject = Vec::new();
            Message::of(&encoding::to_utf8(commit)).write(&Part::Subject, &mut subject);
            (1, dated("commit", date_of(commit, "author"), &subject)?)
        }
        Some((Kind::Tree, _)) => (2, "tree".into()),
        Some((Kind::Blob, _)) => (3, "blob".into()),
        None => (4, "[bad object]".into()),
    };
    Ok((rank, bformat!("  {} {}\n", short, what)))
}
