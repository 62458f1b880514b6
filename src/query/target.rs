//! The commits that branches are expected to land on.

use super::{Filter, Inquiry, Target, TargetSource};
use crate::base::{Result, words};
use crate::git::refs::{FullName, name};
use crate::git::repo::Repo;
use crate::git::revision::{self, tracking};
use bstr::{BString, ByteSlice};

/// The remote in which a fork's work lands, by custom.
const FORKED_FROM: &str = "upstream";

/// Whether the full `name` is that of a branch in the remote that a fork was made from.
pub(super) fn is_in_original_remote(name: &[u8]) -> bool {
    name.starts_with(&bformat!("{}{}/", name::REMOTES, FORKED_FROM))
}

impl Inquiry<'_> {
    /// The targets that `given` names, at least one. `None` stands for the default ones.
    pub fn targets(&mut self, given: &[Option<BString>]) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for text in given {
            match text {
                Some(text) => targets.push(self.target(text, TargetSource::Named)?),
                None => targets.extend(self.required_default_targets()?),
            }
        }
        Ok(each_once(targets))
    }

    fn required_default_targets(&mut self) -> Result<Vec<Target>> {
        let targets = self.default_targets()?;
        if !targets.is_empty() {
            return Ok(targets);
        }
        Err(fatal!("cannot tell which branch others land on: there is no remote HEAD, 'main' or 'master'")
            .with_trailer(self.repo.hint("Name it, as in --landed=<commit>, or once and for all:\n  git config branch2.target <branch>")))
    }

    /// Those of `branch2.target`, or else those that the repository's layout suggests, if any.
    pub fn default_targets(&mut self) -> Result<Vec<Target>> {
        if let Some(known) = &self.default_targets {
            return Ok(known.clone());
        }
        let (repo, mut targets) = (self.repo, Vec::new());
        for entry in repo.config.all("branch2.target") {
            targets.push(self.target(entry.text()?, TargetSource::Configured)?);
        }
        if targets.is_empty() {
            targets = self.usual_targets()?;
        }
        Ok(self.default_targets.insert(each_once(targets)).clone())
    }

    /// The targets that `filter` names, or else the default ones, if any.
    pub fn targets_in_view(&mut self, filter: &Filter) -> Result<Vec<Target>> {
        let named = each_once(filter.named_targets());
        if named.is_empty() { self.default_targets() } else { Ok(named) }
    }

    /// Where work may have gone without reaching `targets`: their local branches, and their
    /// namesakes in the remote that a fork was made from.
    pub(super) fn near_targets(&mut self, targets: &[Target]) -> Result<Vec<Target>> {
        let mut near = Vec::new();
        for local in targets.iter().filter_map(|target| target.local.as_ref()) {
            let original = FullName::remote(&bformat!("{}/{}", FORKED_FROM, local.short()));
            for name in [local, &original] {
                if self.repo.refs.exists(name)? {
                    near.push(self.ref_target(name)?);
                }
            }
        }
        let is_new = |one: &Target| targets.iter().all(|target| target.commit != one.commit);
        Ok(each_once(near.into_iter().filter(is_new).collect()))
    }

    /// A remote's HEAD or else the local default branch, after what that branch tracks.
    fn usual_targets(&mut self) -> Result<Vec<Target>> {
        let repo = self.repo;
        let (remotes, names) = (remotes_by_preference(repo)?, usual_names(repo)?);
        let head = remote_head(repo, &remotes)?.map(|name| self.ref_target(&name)).transpose()?;
        let of_head = head.iter().filter_map(|head| head.local.clone());
        let by_name = names.iter().map(|name| FullName::local(name));
        let Some(local) = first_existing(repo, of_head.chain(by_name))? else {
            return match (head, on_a_remote(repo, &remotes, &names)?) {
                (Some(head), _) => Ok(vec![head]),
                (None, Some(name)) => Ok(vec![self.ref_target(&name)?]),
                (None, None) => Ok(Vec::new()),
            };
        };
        let tracked = match tracking::upstream(repo, local.short())? {
            Some(upstream) => first_existing(repo, [upstream])?
                .filter(|upstream| is_main_line(upstream, head.as_ref(), &names)),
            // The branches of a bare clone track nothing, and fall behind the remote's.
            None if head.is_none() => on_a_remote(repo, &remotes, &[local.short().into()])?,
            None => None,
        };
        let mut targets = Vec::new();
        if let Some(tracked) = tracked {
            targets.push(Target { local: Some(local.clone()), ..self.ref_target(&tracked)? });
        }
        targets.push(head.map_or_else(|| self.ref_target(&local), Ok)?);
        Ok(targets)
    }

    pub(super) fn ref_target(&mut self, name: &FullName) -> Result<Target> {
        self.target(name, TargetSource::Usual)
    }

    fn target(&mut self, text: &[u8], source: TargetSource) -> Result<Target> {
        let repo = self.repo;
        let Some(commit) = self.named_commit(text)? else {
            let key = if source == TargetSource::Configured { " (branch2.target)" } else { "" };
            bail!("the target {}{} is not a commit", words::quote_always(text), key);
        };
        let id = self.history()?.id(commit);
        let found = revision::find_ref(repo, text)?.map(|found| found.name);
        let Some(name) = found.filter(|name| name.starts_with(b"refs/")) else {
            return Ok(Target { commit, id, shown: text.into(), name: None, local: None, source });
        };
        let (shown, local) = (revision::shorten(repo, &name)?.into(), local_branch(repo, &name)?);
        Ok(Target { commit, id, shown, name: Some(name), local, source })
    }
}

fn each_once(targets: Vec<Target>) -> Vec<Target> {
    let mut kept = Vec::<Target>::new();
    for target in targets {
        match kept.iter_mut().find(|known| known.shown == target.shown) {
            Some(known) if target.source == TargetSource::Named => known.source = target.source,
            Some(_) => {}
            None => kept.push(target),
        }
    }
    kept
}

/// The local branch that is `full`, or that has the name which `full` has on its remote.
pub(super) fn local_branch(repo: &Repo, full: &FullName) -> Result<Option<FullName>> {
    let Some(tracking) = full.strip_prefix(name::REMOTES.as_bytes()) else {
        return Ok(full.as_local().map(FullName::local));
    };
    let fetched_from = repo.remotes()?.fetching_into(full).into_iter().next();
    let by_name = || Some(FullName::local(tracking.split_once_str("/")?.1));
    Ok(fetched_from.map(|(_, source)| FullName::new(source)).or_else(by_name))
}

fn remotes_by_preference(repo: &Repo) -> Result<Vec<&[u8]>> {
    let preferred = repo.config.text("checkout.defaultremote")?.into_iter().chain([&b"origin"[..]]);
    let mut remotes = Vec::new();
    for remote in preferred.chain(repo.remotes()?.all.iter().map(|remote| &remote.name[..])) {
        if !remotes.contains(&remote) {
            remotes.push(remote);
        }
    }
    Ok(remotes)
}

/// What a default branch may be called. A bare repository's HEAD names its own.
fn usual_names(repo: &Repo) -> Result<Vec<BString>> {
    let bare = repo.worktrees()?.first().filter(|main| main.is_bare);
    let names: [Option<&[u8]>; _] = [
        Some(b"main"),
        Some(b"master"),
        repo.config.text("init.defaultbranch")?,
        Some(b"develop"),
        Some(b"trunk"),
        bare.and_then(|bare| bare.branch()?.as_local()),
    ];
    Ok(names.into_iter().flatten().map(BString::from).collect())
}

/// The branch that the first sound remote HEAD leads to.
fn remote_head(repo: &Repo, remotes: &[&[u8]]) -> Result<Option<FullName>> {
    for remote in remotes {
        match repo.refs.resolve(&FullName::remote(&bformat!("{}/HEAD", remote)))? {
            Some(found) if found.id.is_some() => return Ok(Some(found.name)),
            Some(found) if found.is_symbolic => repo.reporter.warning(bformat!(
                "{}/HEAD points to {}, which is gone, so it cannot be the target.\n\
                 To mend it, run: git remote set-head {} --auto",
                remote,
                found.name.short(),
                words::quote(remote)
            )),
            Some(_) | None => {}
        }
    }
    Ok(None)
}

fn on_a_remote(repo: &Repo, remotes: &[&[u8]], names: &[BString]) -> Result<Option<FullName>> {
    let on = |remote| names.iter().map(move |name| bformat!("{}/{}", remote, name));
    first_existing(repo, remotes.iter().flat_map(on).map(|name| FullName::remote(&name)))
}

fn first_existing(
    repo: &Repo,
    names: impl IntoIterator<Item = FullName>,
) -> Result<Option<FullName>> {
    for name in names {
        if let Some(found) = repo.refs.resolve(&name)?.filter(|found| found.id.is_some()) {
            return Ok(Some(found.name));
        }
    }
    Ok(None)
}

/// After `git push -u origin main:fix`, the default branch tracks a mere topic. Where the remote
/// has a HEAD, that shows.
fn is_main_line(upstream: &FullName, head: Option<&Target>, names: &[BString]) -> bool {
    fn parts(full: &FullName) -> Option<(&[u8], &[u8])> {
        full.strip_prefix(name::REMOTES.as_bytes())?.split_once_str("/")
    }
    let Some((remote, branch)) = parts(upstream) else { return false };
    let head = head.and_then(|head| parts(head.name.as_ref()?));
    head.is_none_or(|(other, _)| other != remote) || names.iter().any(|name| name == branch)
}
