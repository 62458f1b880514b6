//! What each atom asks for.

use crate::base::Result;
use crate::git::date;
use crate::git::objects::Abbrev;
use crate::git::signature;
use crate::git::text::header::EmailStyle;
use crate::git::text::{message::Part, trailers};
use crate::query::DescribeOptions;
use bstr::BString;

/// The atoms worth offering as sort keys.
pub const NAMES: &[&str] = &[
    "refname",
    "version:refname",
    "checkoutdate",
    "committerdate",
    "authordate",
    "creatordate",
    "authorname",
    "authoremail",
    "committername",
    "committeremail",
    "subject",
    "objectname",
    "objectsize",
    "objecttype",
    "numparent",
    "upstream",
    "push",
    "worktreepath",
    "HEAD",
    "landed",
    "landedat",
];

#[derive(Clone, Debug)]
pub enum Atom {
    /// `peeled` is the `*` form.
    RefName {
        style: NameStyle,
        peeled: bool,
    },
    Symref {
        style: NameStyle,
        peeled: bool,
    },
    Remote {
        push: bool,
        field: RemoteField,
    },
    Head,
    Flag,
    WorktreePath,
    ObjectName(Length),
    Object {
        field: Field,
        peeled: bool,
    },
    Describe {
        options: DescribeOptions,
        peeled: bool,
    },
    AheadBehind(gix::ObjectId),
    /// `git branch` checks the argument but never works the base out.
    IsBase,
    Landed {
        target: Option<BString>,
        commit: bool,
    },
    CheckoutDate(Date),
    Color(Vec<u8>),
    Rest,
    Nothing,
    Control(Control),
}

#[derive(Clone, Debug)]
pub enum Control {
    If(Condition),
    Then,
    Else,
    Align(Alignment),
    End,
}

#[derive(Clone, Debug)]
pub enum Condition {
    NotBlank,
    Equals(BString),
    Differs(BString),
}

#[derive(Clone, Copy, Debug)]
pub struct Alignment {
    pub width: usize,
    /// The halves of the padding that go on the left: 0, 1 or 2.
    pub left_halves: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum NameStyle {
    Full,
    Short,
    StripLeft(i32),
    StripRight(i32),
}

#[derive(Clone, Copy, Debug)]
pub enum RemoteField {
    Name(NameStyle),
    Track { brackets: bool },
    TrackShort,
    RemoteName,
    RemoteRef,
}

/// `None` is the configured abbreviation.
pub type Length = Option<Abbrev>;

/// A date's format. Git complains of a bad one only when it has a date to show.
#[derive(Clone, Debug)]
pub struct Date(pub Option<Result<date::Format>>);

#[derive(Clone, Debug)]
pub enum Field {
    Name(Length),
    Type,
    Size,
    DiskSize,
    DeltaBase,
    /// What `DeltaBase` becomes beside an atom that reads the object: the null id.
    NoDeltaBase,
    Tree(Length),
    Parents(Length),
    ParentCount,
    /// A header line of a tag.
    OfTag(&'static str),
    Person {
        role: Role,
        part: PersonPart,
    },
    Message(Part),
    Trailers(trailers::Options),
    Signature(signature::Field),
    Raw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Author,
    Committer,
    Tagger,
    /// The committer of a commit, the tagger of a tag.
    Creator,
}

#[derive(Clone, Debug)]
pub enum PersonPart {
    Whole,
    Name { mailmap: bool },
    Email { style: EmailStyle, mailmap: bool },
    Date(Date),
}

impl Atom {
    /// Whether it sorts as a number.
    pub fn is_numeric(&self) -> bool {
        match self {
            Self::CheckoutDate(date)
            | Self::Object { field: Field::Person { part: PersonPart::Date(date), .. }, .. } => {
                date.0.is_none()
            }
            Self::Object { field, .. } => matches!(
                field,
                Field::Size | Field::DiskSize | Field::ParentCount | Field::Message(Part::Size)
            ),
            _ => false,
        }
    }

    /// Git finds no delta base once any of the atoms, sort keys included, makes it read the object.
    pub fn settle_delta_bases(mut atoms: Vec<&mut Self>) {
        let reads_object = |atom: &&mut Self| match atom {
            Self::Object { field, peeled } => *peeled || Needs::of(field) == Needs::Contents,
            Self::Describe { .. } | Self::Nothing => true,
            _ => false,
        };
        if atoms.iter().any(reads_object) {
            for atom in &mut atoms {
                if let Self::Object { field: field @ Field::DeltaBase, peeled: false } = atom {
                    *field = Field::NoDeltaBase;
                }
            }
        }
    }

    pub fn has_bad_date(&self) -> bool {
        matches!(
            self,
            Self::Object {
                field: Field::Person { part: PersonPart::Date(Date(Some(Err(_)))), .. },
                ..
            }
        )
    }

    pub fn is_full_name(&self) -> bool {
        matches!(self, Self::RefName { style: NameStyle::Full, peeled: false })
    }

    /// Whether a commit-graph can answer for it when it is a sort key.
    pub fn is_commit_time(&self) -> bool {
        matches!(
            self,
            Self::Object {
                field: Field::Person {
                    role: Role::Committer | Role::Creator,
                    part: PersonPart::Date(Date(None))
                },
                peeled: false
            }
        )
    }
}

/// How much of an object has to be read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    Nothing,
    Header,
    Contents,
}

impl Needs {
    pub fn of(field: &Field) -> Self {
        match field {
            Field::Name(_) | Field::Type | Field::Size | Field::DiskSize | Field::DeltaBase => {
                Self::Header
            }
            _ => Self::Contents,
        }
    }
}
