//! From words to a checked request for one verb. One table of options feeds the parser, the usage
//! text, the manual and the completions.

pub mod completions;
mod criteria;
pub mod manual;
mod options;
mod parse;
pub mod request;
mod resolve;
mod suggest;
mod table;
pub mod usage;
mod verb;

use crate::base::spelling::Accents;
use crate::base::{Error, Result, words};
use crate::output::terminal::Console;
use crate::query::Inquiry;
use bstr::BString;
use options::Options;
use request::{Request, Standalone};

/// Our version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The commit of git whose behaviour we match.
pub const REFERENCE_COMMIT: &str = "1a3e64c6c4a623626ff0687008732a8e007e2a1c";
/// The last release before that commit.
pub const REFERENCE_RELEASE: &str = "2.55.0";

/// A command line, read up to its first fault.
pub struct CommandLine {
    words: Vec<BString>,
    options: Options,
    fault: Option<Error>,
}

impl CommandLine {
    /// Read `words` without a look at any repository. A fault waits for its turn.
    pub fn parse(words: Vec<BString>) -> Self {
        let mut options = Options::default();
        let fault = parse::read(&words, &mut options).err();
        Self { words, options, fault }
    }

    /// The same with `core.precomposeUnicode` applied to each word.
    pub fn with_accents(self, accents: Accents) -> Self {
        if accents == Accents::AsGiven {
            return self;
        }
        Self::parse(self.words.into_iter().map(|word| accents.apply(word.into()).into()).collect())
    }

    /// The words as a shell would need them.
    pub fn quoted(&self) -> BString {
        bstr::join(" ", self.words.iter().map(|word| words::quote(word))).into()
    }

    /// The words that are no options.
    pub fn operands(&self) -> &[BString] {
        &self.options.operands
    }

    /// Whether informational messages are to be left out.
    pub fn is_quiet(&self) -> bool {
        self.options.quiet
    }

    /// The request, or the fault in it, if it is dealt with even where there is no repository.
    pub fn standalone(&self) -> Option<Result<Standalone>> {
        let generates = self.words.first().is_some_and(|word| word.starts_with(b"--generate"));
        match (&self.options.standalone, &self.fault) {
            // Git shows its usage anywhere only when that is all that was asked.
            (Some(Standalone::Usage(_)), _) if self.words.len() > 1 => None,
            (Some(asked), None) => Some(self.options.refuse_operands().map(|()| asked.clone())),
            (asked, Some(fault)) if asked.is_some() || generates => Some(Err(fault.clone())),
            _ => None,
        }
    }

    /// If an option is unknown, a question that names those of ours that it may stand for.
    pub fn suggestion(&self) -> Option<String> {
        let names = suggest::ours_like(self.options.unknown.as_ref()?);
        (!names.is_empty()).then(|| format!("Did you mean --{}?", names.join(" or --")))
    }

    /// The first fault that shows without a repository.
    pub fn check(&self) -> Result<()> {
        self.fault.clone().map_or_else(|| self.options.verb().map(drop), Err)
    }

    /// Check the options against each other and against the repository.
    pub fn resolve(self, inquiry: &mut Inquiry, console: &Console) -> Result<Request> {
        resolve::request(self.options, self.fault, inquiry, console)
    }
}
