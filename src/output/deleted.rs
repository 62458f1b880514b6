//! The list of deleted branches that `--restore` can bring back.

use super::json::Object;
use super::listing::overview;
use super::style::{self, Glyphs};
use super::table::{self, Cell, Column};
use crate::base::Result;
use crate::git::date;
use crate::git::repo::Repo;
use crate::query::Row;

/// One line of the list.
pub struct DeletedBranch {
    pub row: Row,
    pub time: u64,
    /// Whether git-branch2 deleted it, at that time. If not, that is when it was last seen.
    pub is_recorded: bool,
}

impl DeletedBranch {
    fn subject(&self) -> &[u8] {
        self.row.tip.as_ref().map_or(&[], |tip| &tip.subject)
    }

    fn when(&self) -> String {
        let event = if self.is_recorded { "deleted" } else { "last seen" };
        match overview::age(self.time, date::now()).as_str() {
            "now" => format!("{event} just now"),
            age => format!("{event} {age} ago"),
        }
    }

    /// For `--json`.
    pub fn object(&self) -> Object {
        Object::default()
            .with_text("name", Some(self.row.branch.short_name()))
            .with_text("ref", Some(&self.row.branch.name))
            .with("commit", self.row.branch.id.to_string())
            .with_text("subject", Some(self.subject()))
            .with_date("date", Some((self.time, 0)))
            .with("source", if self.is_recorded { "journal" } else { "last-seen" })
    }
}

/// A table in which nothing is cut, since a name is there to be copied.
pub fn lines(repo: &Repo, branches: &[DeletedBranch]) -> Result<Vec<Vec<u8>>> {
    let ids = branches.iter().map(|it| repo.short_id(&it.row.branch.id));
    let column = |heading, texts: Vec<Vec<u8>>| Column {
        heading: Cell::new(heading, b""),
        cells: texts.iter().map(|text| Cell::new(text, b"")).collect(),
        narrowest: None,
        reserved: 0,
    };
    let columns = vec![
        column("BRANCH", branches.iter().map(|it| it.row.branch.short_name().into()).collect()),
        column("WHEN", branches.iter().map(|it| it.when().into()).collect()),
        column("TIP", ids.collect::<Result<_>>()?),
        column("SUBJECT", branches.iter().map(|it| it.subject().into()).collect()),
    ];
    let lines = table::lines(columns, usize::MAX, Glyphs::of_locale());
    Ok(lines.iter().map(|line| style::stripped(line)).collect())
}
