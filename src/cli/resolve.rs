//! From options to a checked request. Git's order of errors is kept here, and nowhere else.

use super::options::{Options, Verb};
use super::request::*;
use super::{criteria, usage};
use crate::base::glob::Case;
use crate::base::{Error, Result};
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::refs::MoveKind;
use crate::git::repo::Repo;
use crate::output::listing::{Arrangement, overview};
use crate::output::terminal::Console;
use crate::query::{Filter, Inquiry, Scope, UpstreamPattern};
use bstr::BString;

/// `fault` is what stopped the parser. Git resolves revisions as it meets them, so an error in an
/// earlier one comes first.
pub(super) fn request(
    options: Options,
    fault: Option<Error>,
    inquiry: &mut Inquiry,
    console: &Console,
) -> Result<Request> {
    let repo = inquiry.repo;
    let usage = options.usage().filter(|_| fault.is_none());
    if usage.is_none() || !options.criteria.is_empty() {
        check_head(repo)?;
    }
    let filter = criteria::resolve(&options, inquiry)?;
    if let Some(fault) = fault {
        return Err(fault);
    }
    if let Some(shown) = usage {
        return Ok(Request::Usage(shown));
    }
    let verb = options.verb()?;
    if options.recurse_submodules {
        check_recursion(repo, &verb)?;
    }
    let columns = columns(repo, &options, console)?;
    let run = options.run;
    Ok(match verb {
        Verb::List => Request::List(list(repo, options, filter, columns)),
        Verb::Pick => Request::Pick(PickArgs {
            filter,
            arrangement: arrangement(&options),
            sort: sort_keys(&options, &overview::ORDER.map(BString::from)),
            color: options.color,
        }),
        Verb::ShowCurrent => Request::ShowCurrent,
        Verb::Create => Request::Create(create(repo, &options)?),
        Verb::Delete => Request::Delete(delete(options)?),
        Verb::DeleteMerged => Request::DeleteMerged(delete_merged(repo, &options, filter)?),
        Verb::DeleteLanded => Request::DeleteLanded(delete_landed(inquiry, options, filter)?),
        Verb::Leftover => Request::Leftover(leftover(inquiry, &options, &filter)?),
        Verb::Move(kind) => Request::Move(moving(&options, kind)?),
        Verb::EditDescription => Request::EditDescription(one_branch(
            &options,
            "cannot edit description of more than one branch",
        )?),
        Verb::SetUpstream(upstream) => {
            let branch = one_branch(&options, "too many arguments to set new upstream")?;
            Request::SetUpstream(SetUpstreamArgs { branch, upstream })
        }
        Verb::UnsetUpstream => {
            Request::UnsetUpstream(one_branch(&options, "too many arguments to unset upstream")?)
        }
        Verb::Undo => Request::Undo(UndoArgs { direction: Direction::Undo, run }),
        Verb::Redo => Request::Undo(UndoArgs { direction: Direction::Redo, run }),
        Verb::Restore(name) => restore(&options, name)?,
        Verb::Journal => Request::Journal(audience(&options)),
        Verb::JournalObjects => Request::JournalObjects,
    })
}

fn check_head(repo: &Repo) -> Result<()> {
    let head = repo.head()?;
    if head.is_symbolic && head.name.as_local().is_none() {
        bail!("HEAD not found below refs/heads!");
    }
    Ok(())
}

fn check_recursion(repo: &Repo, verb: &Verb) -> Result<()> {
    if !repo.settings.propagate_branches {
        bail!(
            "branch with --recurse-submodules can only be used if submodule.propagateBranches is enabled"
        );
    }
    if *verb != Verb::Create {
        bail!("--recurse-submodules can only be used to create branches");
    }
    Ok(())
}

/// The configured style with the options applied, if that turns columns on.
fn columns(repo: &Repo, options: &Options, console: &Console) -> Result<Option<ColumnStyle>> {
    if options.json || options.overview || options.tree {
        return Ok(None);
    }
    let mut style = repo.settings.columns;
    for words in &options.columns {
        style.apply(words)?;
    }
    let is_on = match style.when {
        When::Always => true,
        When::Auto => console.is_interactive(),
        When::Never => false,
    };
    if is_on && options.verbose > 0 && !options.columns.is_empty() {
        bail!("options '--column' and '--verbose' cannot be used together");
    }
    Ok((is_on && options.verbose == 0).then_some(style))
}

fn list(repo: &Repo, options: Options, filter: Filter, columns: Option<ColumnStyle>) -> ListArgs {
    let sort = match &repo.settings.sort[..] {
        _ if options.overview || options.tree => {
            sort_keys(&options, &overview::ORDER.map(BString::from))
        }
        [] => sort_keys(&options, &["refname".into()]),
        configured => sort_keys(&options, configured),
    };
    let arrangement = arrangement(&options);
    let layout = match options.format {
        Some(text) => Layout::Format {
            text,
            omit_empty: options.omit_empty && columns.is_none(),
            only_commits: options.verbose > 0,
        },
        None if options.json => Layout::Json(arrangement),
        None if options.overview || options.tree => Layout::Overview(arrangement),
        None => Layout::Standard {
            verbose: options.verbose,
            abbrev: options.abbrev.unwrap_or(repo.settings.abbrev),
        },
    };
    ListArgs { filter, layout, sort, color: options.color, columns, stray: options.stray }
}

fn sort_keys(options: &Options, usual: &[BString]) -> Vec<BString> {
    [if options.clears_sort { &[] } else { usual }, &options.sort].concat()
}

fn arrangement(options: &Options) -> Arrangement {
    if options.tree { Arrangement::Tree } else { Arrangement::List }
}

fn create(repo: &Repo, options: &Options) -> Result<CreateArgs> {
    let (name, start) = match &options.operands[..] {
        [name] => (name.clone(), None),
        [name, start] => (name.clone(), Some(start.clone())),
        _ => return Err(usage::error("")),
    };
    if options.scope != Scope::Local {
        bail!(
            "the -a, and -r, options to 'git branch' do not take a branch name.\nDid you mean to use: -a|-r --list <pattern>?"
        );
    }
    if options.wants_old_set_upstream {
        bail!(
            "the '--set-upstream' option is no longer supported. Please use '--track' or '--set-upstream-to' instead"
        );
    }
    let settings = &repo.settings;
    Ok(CreateArgs {
        name,
        start,
        track: options.track.unwrap_or(settings.track),
        force: options.force(),
        create_reflog: options.create_reflog,
        in_submodules: settings.propagate_branches
            && (options.recurse_submodules || settings.recurse_submodules),
    })
}

fn delete(options: Options) -> Result<DeleteArgs> {
    if options.operands.is_empty() {
        bail!("branch name required");
    }
    if options.scope == Scope::All {
        bail!("cannot use -a with -d");
    }
    let (namespace, force) = (namespace(options.scope), options.force());
    Ok(DeleteArgs { names: options.operands, namespace, force })
}

/// It takes local branches by their exact names, and its own upstream patterns.
fn delete_merged(repo: &Repo, options: &Options, filter: Filter) -> Result<DeleteMergedArgs> {
    let patterns = options.delete_merged.iter().map(|text| UpstreamPattern::parse(repo, text));
    let forked = patterns.collect::<Result<_>>()?;
    let filter = Filter { forked, scope: Scope::Local, case: Case::Exact, ..filter };
    Ok(DeleteMergedArgs { filter, run: options.run })
}

fn delete_landed(
    inquiry: &mut Inquiry,
    options: Options,
    filter: Filter,
) -> Result<DeleteLandedArgs> {
    if filter.scope != Scope::Local {
        bail!("--delete-landed deletes only local branches; it cannot be used with -a or -r");
    }
    Ok(DeleteLandedArgs {
        filter,
        targets: inquiry.targets(&options.delete_landed)?,
        worktrees: options.worktrees,
        run: options.run,
        audience: audience(&options),
        stray: options.stray,
    })
}

fn leftover(inquiry: &mut Inquiry, options: &Options, filter: &Filter) -> Result<LeftoverArgs> {
    let branch = one_branch(options, "--leftover takes one branch")?;
    let mut targets = filter.named_targets();
    if targets.is_empty() {
        targets = inquiry.targets(&[None])?;
    }
    Ok(LeftoverArgs { branch, targets, color: options.color })
}

/// The name may follow `=` or stand by itself. Without one, it is a listing.
fn restore(options: &Options, attached: Option<BString>) -> Result<Request> {
    if let [_, extra, ..] = &options.operands[..] {
        return Err(Error::usage(bformat!("unexpected argument '{}'", extra)));
    }
    let (scope, run) = (options.scope, options.run);
    Ok(match attached.or_else(|| options.operands.first().cloned()) {
        Some(name) => Request::Restore(RestoreArgs { name, namespace: namespace(scope), run }),
        None => Request::ListDeleted(ListDeletedArgs { scope, audience: audience(options) }),
    })
}

fn audience(options: &Options) -> Audience {
    if options.json { Audience::Program } else { Audience::Person }
}

fn moving(options: &Options, kind: MoveKind) -> Result<MoveArgs> {
    let (old, new) = match (&options.operands[..], kind) {
        ([], _) => bail!("branch name required"),
        ([new], _) => (None, new.clone()),
        ([old, new], _) => (Some(old.clone()), new.clone()),
        (_, MoveKind::Copy) => bail!("too many branches for a copy operation"),
        (_, MoveKind::Rename) => bail!("too many arguments for a rename operation"),
    };
    Ok(MoveArgs { kind, old, new, force: options.force() })
}

fn one_branch(options: &Options, too_many: &str) -> Result<Option<BString>> {
    match &options.operands[..] {
        [] => Ok(None),
        [branch] => Ok(Some(branch.clone())),
        _ => Err(fatal!("{}", too_many)),
    }
}

fn namespace(scope: Scope) -> Namespace {
    match scope {
        Scope::Remote => Namespace::Remote,
        Scope::Local | Scope::All => Namespace::Local,
    }
}
