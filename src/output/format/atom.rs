//! What each atom asks for.

use crate::base::Result;
use crate::git::date;
use crate::git::objects::Abbrev;
use crate::git::signature;
use crate::git::text::header::EmailStyle;
use crate::git::text::{message::Part, trailers};
use crate::query::{DescribeOptions, Link};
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
    "likely",
    "parentbranch",
];

/// One `%(…)`. A variant that the parser never makes does not compile.
#[derive(Clone, Debug)]
#[deny(dead_code)]
pub(crate) enum Atom {
    /// `peeled` is the `*` form.
    RefName {
        style: NameStyle,
        peeled: bool,
    },
    Symref {
        style: NameStyle,
        peeled: bool,
    },
    Head,
    Flag,
    WorktreePath,
    ObjectName(Length),
    Object {
        field: Field,
        peeled: bool,
    },
    Joint(Joint),
    /// `git branch` checks the argument but never works the base out.
    IsBase,
    Color(Vec<u8>),
    Rest,
    /// One that git reads the object for, and then leaves empty.
    Nothing,
    Control(Control),
}

/// An atom that is worked out for all branches at once.
#[derive(Clone, Debug)]
#[deny(dead_code)]
pub(crate) enum Joint {
    Remote {
        link: Link,
        field: RemoteField,
    },
    Describe {
        options: DescribeOptions,
        peeled: bool,
    },
    AheadBehind(gix::ObjectId),
    /// These name their target, unless it is the default one.
    Landed(Option<BString>),
    LandedAt(Option<BString>),
    Likely(Option<BString>),
    ParentBranch(Option<BString>),
    CheckoutDate(Date),
}

/// An atom that opens, divides or ends a block.
#[derive(Clone, Debug)]
pub enum Control {
    If(Condition),
    Then,
    Else,
    Align(Alignment),
    End,
}

/// What `%(if)` asks of its text.
#[derive(Clone, Debug)]
pub enum Condition {
    NotBlank,
    Equals(BString),
    Differs(BString),
}

/// How `%(align)` pads its text.
#[derive(Clone, Copy, Debug)]
pub struct Alignment {
    pub width: usize,
    /// The halves of the padding that go on the left: 0, 1 or 2.
    pub left_halves: usize,
}

/// How much of a ref's name is shown.
#[derive(Clone, Copy, Debug)]
pub enum NameStyle {
    Full,
    Short,
    StripLeft(i32),
    StripRight(i32),
}

/// What `%(upstream)` or `%(push)` shows.
#[derive(Clone, Copy, Debug)]
pub enum RemoteField {
    Track { brackets: bool },
    TrackShort,
    Setting(LinkSetting),
}

/// What the config alone says of an upstream or a push destination.
#[derive(Clone, Copy, Debug)]
pub enum LinkSetting {
    Name(NameStyle),
    RemoteName,
    RemoteRef,
}

/// `None` is the configured abbreviation.
pub type Length = Option<Abbrev>;

/// A date's format. Git complains of a bad one only when it has a date to show.
#[derive(Clone, Debug)]
pub struct Date(pub Option<Result<date::Format>>);

/// Something that an object says.
#[derive(Clone, Debug)]
#[deny(dead_code)]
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
    Trailers(trailers::TrailerOptions),
    Signature(signature::Aspect),
    Raw,
    /// The same number as `Size`, for which git reads the whole object.
    RawSize,
}

/// Which person of an object is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Author,
    Committer,
    Tagger,
    /// The committer of a commit, the tagger of a tag.
    Creator,
}

/// Which part of a person's line is shown.
#[derive(Clone, Debug)]
pub enum PersonPart {
    Whole,
    Name { mailmap: bool },
    Email { style: EmailStyle, mailmap: bool },
    Date(Date),
}

impl Atom {
    /// Whether it sorts as a number. A date does unless it has a format.
    pub fn is_numeric(&self) -> bool {
        let field = match self {
            Self::Joint(Joint::CheckoutDate(date)) => return date.0.is_none(),
            Self::Object { field, .. } => field,
            _ => return false,
        };
        matches!(
            field,
            Field::Size
                | Field::RawSize
                | Field::DiskSize
                | Field::ParentCount
                | Field::Message(Part::Size)
                | Field::Person { part: PersonPart::Date(Date(None)), .. }
        )
    }

    /// What has to be read of the branch's object, and of the one behind it if that is a tag.
    pub(super) fn needs(&self) -> Sides<Needs> {
        let own = |own| Sides { own, peeled: Needs::Nothing };
        match self {
            Self::Object { field, peeled: false } => own(Needs::of(field)),
            Self::Object { field, peeled: true } => {
                Sides { own: Needs::Header, peeled: Needs::of(field) }
            }
            Self::Nothing | Self::Joint(Joint::Describe { .. }) => own(Needs::Header),
            Self::RefName { .. }
            | Self::Symref { .. }
            | Self::Head
            | Self::Flag
            | Self::WorktreePath
            | Self::ObjectName(_)
            | Self::Joint(_)
            | Self::IsBase
            | Self::Color(_)
            | Self::Rest
            | Self::Control(_) => own(Needs::Nothing),
        }
    }

    /// Git finds no delta base once any of the atoms, sort keys included, makes it read the object.
    pub fn settle_delta_bases(mut atoms: Vec<&mut Self>, has_star: bool) {
        let reads_object = |atom: &&mut Self| {
            atom.needs().own == Needs::Contents
                || matches!(atom, Self::Joint(Joint::Describe { .. }) | Self::Nothing)
        };
        if has_star || atoms.iter().any(reads_object) {
            for atom in &mut atoms {
                if let Self::Object { field: field @ Field::DeltaBase, peeled: false } = atom {
                    *field = Field::NoDeltaBase;
                }
            }
        }
    }

    /// Whether showing it would fail for its date format.
    pub fn has_bad_date(&self) -> bool {
        matches!(
            self,
            Self::Object {
                field: Field::Person { part: PersonPart::Date(Date(Some(Err(_)))), .. },
                ..
            }
        )
    }

    /// Whether it is plain `refname`.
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

/// One value for a branch's own object, and one for the object that it peels to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides<T> {
    pub own: T,
    pub peeled: T,
}

/// How much of an object has to be read.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    #[default]
    Nothing,
    Header,
    Contents,
}

impl Needs {
    /// What `field` needs.
    pub fn of(field: &Field) -> Self {
        match field {
            Field::Name(_) | Field::Type | Field::Size | Field::DiskSize | Field::DeltaBase => {
                Self::Header
            }
            Field::NoDeltaBase
            | Field::Tree(_)
            | Field::Parents(_)
            | Field::ParentCount
            | Field::OfTag(_)
            | Field::Person { .. }
            | Field::Message(_)
            | Field::Trailers(_)
            | Field::Signature(_)
            | Field::Raw
            | Field::RawSize => Self::Contents,
        }
    }
}
