//! `--recurse-submodules`: one branch in the superproject and in every active submodule.

use super::Context;
use super::creation::{Creation, start_name};
use super::names::Destination;
use super::track::Start;
use crate::base::{Error, Result, words};
use crate::change;
use crate::cli::request::CreateArgs;
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::repo::settings::Track;
use crate::query::Inquiry;
use bstr::{BString, ByteSlice};

/// Real projects nest a few deep; a submodule that leads back to its parent would never end.
const MAX_DEPTH: usize = 32;

/// One repository's part, checked and ready.
struct Part {
    /// `None` for the superproject.
    repo: Option<Repo>,
    /// The submodules that lead to it, outermost first.
    path: Vec<BString>,
    creation: Creation,
}

struct Plan<'a> {
    args: &'a CreateArgs,
    /// The superproject's start point, which submodules track by the same name.
    upstream: Option<FullName>,
    parts: Vec<Part>,
}

/// Every repository is checked before any branch is made.
pub(super) fn run(context: &mut Context, args: &CreateArgs) -> Result<()> {
    let (name, start_name) = (&args.name, start_name(context, args)?);
    let start = Start::resolve(&mut context.inquiry, &start_name, Track::Never)?;
    let mut plan = Plan { args, upstream: start.branch.clone(), parts: Vec::new() };
    let creation = plan.check(context.repo, &[], start, &start_name, args.track)?;
    plan.parts.insert(0, Part { repo: None, path: Vec::new(), creation });
    for Part { repo, path, creation } in plan.parts {
        if let Some(submodule) = &repo {
            change::recover(submodule)?;
        }
        let prefix: BString =
            path.iter().map(|submodule| bformat!("submodule '{}': ", submodule)).collect();
        if repo.is_some() {
            context.inform(bformat!("{}creating branch '{}'", prefix, name))?;
        }
        let made = creation.commit(context, repo.as_ref().unwrap_or(context.repo));
        let report = made.map_err(|error| within(context.repo, &path, name, error))?;
        for line in report.unwrap_or_default().lines() {
            context.inform(bformat!("{}{}", prefix, line))?;
        }
    }
    Ok(())
}

impl Plan<'_> {
    /// Add the parts below `repo`, and return its own.
    fn check(
        &mut self,
        repo: &Repo,
        path: &[BString],
        start: Start,
        start_name: &[u8],
        track: Track,
    ) -> Result<Creation> {
        let name = &self.args.name;
        let fail = |error| within(repo, path, name, error);
        if path.len() > MAX_DEPTH {
            bail!("submodules are nested deeper than {}", MAX_DEPTH);
        }
        for submodule in repo.submodules(&start.commit)? {
            let Some(inner) = submodule.repo else {
                let advice = bformat!(
                    "You may try updating the submodules using 'git checkout --no-recurse-submodules {} && git submodule update --init'",
                    words::quote(start_name)
                );
                return Err(fail(
                    fatal!("submodule '{}': unable to find submodule", submodule.name)
                        .with_trailer(repo.plain_advice("submodulesNotUpdated", advice)?),
                ));
            };
            let (path, hex) =
                ([path, &[submodule.name]].concat(), bformat!("{}", submodule.commit));
            let start = Start::resolve(&mut Inquiry::new(&inner), &hex, Track::Never)
                .map_err(|error| within(repo, &path, name, error))?;
            let track = if matches!(track, Track::Remote | Track::Simple) {
                inner.settings.track
            } else {
                track
            };
            let at = self.parts.len();
            let creation = self.check(
                &inner,
                &path,
                Start { branch: self.upstream.clone(), ..start },
                &hex,
                track,
            )?;
            self.parts.insert(at, Part { repo: Some(inner), path, creation });
        }
        let destination = Destination::new(repo, name, self.args.force).map_err(fail)?;
        Ok(Creation {
            destination,
            start,
            start_name: start_name.into(),
            track,
            create_reflog: self.args.create_reflog,
        })
    }
}

/// Git runs a process for each submodule, and repeats its output after the submodule's name.
fn within(repo: &Repo, path: &[BString], branch: &[u8], error: Error) -> Error {
    let Some(outermost) = path.first().filter(|_| !error.is_signal()) else { return error };
    let failed = |submodule: &BString| {
        fatal!("submodule '{}': cannot create branch '{}'", submodule, branch)
    };
    let mut text = error.rendered();
    for (depth, submodule) in path.iter().enumerate().rev() {
        text = text.lines().map(|line| bformat!("submodule '{}': {}\n", submodule, line)).collect();
        if depth > 0 {
            text.extend(failed(submodule).rendered().iter());
        }
    }
    repo.reporter.verbatim(text);
    failed(outermost)
}
