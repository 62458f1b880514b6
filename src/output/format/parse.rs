//! Reading an atom's name. Its argument is read in `arguments`.

use super::Lookups;
use super::arguments::Argument;
use super::atom::{Atom, Control, Date, Field, Joint, PersonPart, Role};
use crate::base::Result;
use crate::git::text::{message::Part, trailers};
use crate::output::terminal::Screen;
use crate::query::Link;
use bstr::ByteSlice;

impl Atom {
    /// `text` is what stands between `%(` and `)`. `screen` decides `auto:` dates.
    pub fn parse(text: &[u8], screen: Screen, lookups: &mut Lookups) -> Result<Self> {
        let plain = text.strip_prefix(b"*").unwrap_or(text);
        let peeled = plain.len() < text.len();
        lookups.has_star |= peeled;
        if plain.is_empty() {
            bail!("malformed field name: {}", text);
        }
        let (name, given) =
            plain.split_once_str(":").map_or((plain, None), |(name, given)| (name, Some(given)));
        let argument = Argument { atom: text, given, interactive: screen.interactive };
        if let Some(field) = Field::parse(name, &argument)? {
            return Ok(match field {
                Field::Name(length) if !peeled => Self::ObjectName(length),
                Field::Person {
                    role: Role::Author | Role::Committer | Role::Tagger,
                    part: PersonPart::Whole,
                } if given.is_some() => Self::Nothing,
                field => Self::Object { field, peeled },
            });
        }
        Ok(match name {
            b"refname" => Self::RefName { style: argument.name_style()?, peeled },
            b"symref" => Self::Symref { style: argument.name_style()?, peeled },
            b"upstream" | b"push" => {
                let link = if name == b"push" { Link::Push } else { Link::Upstream };
                Self::Joint(Joint::Remote { link, field: argument.remote_field()? })
            }
            b"HEAD" => argument.none(Self::Head)?,
            b"flag" => Self::Flag,
            b"worktreepath" => Self::WorktreePath,
            b"describe" => Self::Joint(Joint::Describe { options: argument.describe()?, peeled }),
            b"ahead-behind" => Self::Joint(Joint::AheadBehind(
                lookups.find(text, argument.required("<committish>")?)?,
            )),
            b"is-base" => {
                lookups.find(text, argument.required("<committish>")?).map(|_| Self::IsBase)?
            }
            b"landed" => Self::Joint(Joint::Landed(argument.text().map(Into::into))),
            b"landedat" => Self::Joint(Joint::LandedAt(argument.text().map(Into::into))),
            b"parentbranch" => Self::Joint(Joint::ParentBranch(argument.text().map(Into::into))),
            b"likely" => Self::Joint(Joint::Likely(argument.text().map(Into::into))),
            b"checkoutdate" => {
                Self::Joint(Joint::CheckoutDate(Date(argument.date().0.transpose()?.map(Ok))))
            }
            b"color" => Self::Color(argument.color()?),
            b"rest" => argument.none(Self::Rest)?,
            b"if" => Self::Control(Control::If(argument.condition()?)),
            b"then" => Self::Control(Control::Then),
            b"else" => Self::Control(Control::Else),
            b"align" => Self::Control(Control::Align(argument.alignment()?)),
            b"end" => Self::Control(Control::End),
            _ => bail!("unknown field name: {}", text),
        })
    }
}

impl Field {
    fn parse(name: &[u8], argument: &Argument) -> Result<Option<Self>> {
        let roles = [
            ("author", Role::Author),
            ("committer", Role::Committer),
            ("tagger", Role::Tagger),
            ("creator", Role::Creator),
        ];
        if let Some((part, role)) = roles
            .into_iter()
            .find_map(|(word, role)| Some((name.strip_prefix(word.as_bytes())?, role)))
        {
            let part = match part {
                b"" => PersonPart::Whole,
                b"date" => PersonPart::Date(argument.date()),
                b"name" if role != Role::Creator => {
                    PersonPart::Name { mailmap: argument.choice(false, &[("mailmap", true)])? }
                }
                b"email" if role != Role::Creator => argument.email()?,
                _ => return Ok(None),
            };
            return Ok(Some(Self::Person { role, part }));
        }
        Ok(Some(match name {
            b"objectname" => Self::Name(argument.length()?),
            b"objecttype" => argument.none(Self::Type)?,
            b"objectsize" => argument.choice(Self::Size, &[("disk", Self::DiskSize)])?,
            b"deltabase" => argument.none(Self::DeltaBase)?,
            b"tree" => Self::Tree(argument.length()?),
            b"parent" => Self::Parents(argument.length()?),
            b"numparent" => Self::ParentCount,
            b"object" => Self::OfTag("object"),
            b"type" => Self::OfTag("type"),
            b"tag" => Self::OfTag("tag"),
            b"subject" => Self::Message(
                argument.choice(Part::Subject, &[("sanitize", Part::SanitizedSubject)])?,
            ),
            b"body" => argument.none(Self::Message(Part::BodyWithSignature))?,
            b"trailers" => Self::Trailers(trailers::TrailerOptions::parse(
                argument.text().unwrap_or_default(),
            )?),
            b"contents" => argument.contents()?,
            b"signature" => Self::Signature(argument.signature()?),
            b"raw" => argument.choice(Self::Raw, &[("size", Self::RawSize)])?,
            _ => return Ok(None),
        }))
    }
}
