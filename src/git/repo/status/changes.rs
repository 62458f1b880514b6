//! Comparing HEAD with the index, and the index with the files.

use super::Obstacle;
use crate::base::{Result, files, sys};
use crate::git::config;
use crate::git::objects::tree;
use crate::git::repo::Repo;
use bstr::{BStr, ByteSlice};
use gix::ObjectId;
use gix::attrs::search::{MetadataCollection, Outcome};
use gix::filter::plumbing::{Pipeline, eol, pipeline};
use gix::glob::pattern::Case;
use gix::index::entry::{Flags, Mode, Stat, stat};
use gix::index::{Entry, State};
use gix::objs::{Kind, TreeRefIter};
use std::path::Path;

fn head_tree(repo: &Repo) -> Result<Option<ObjectId>> {
    let Some(commit) = repo.head()?.id else { return Ok(None) };
    tree::of_commit(&mut repo.objects()?.reader(), &commit)
}

/// What HEAD's commit has at `path`.
pub fn committed_id(repo: &Repo, path: &[u8]) -> Result<Option<ObjectId>> {
    let Some(root) = head_tree(repo)? else { return Ok(None) };
    Ok(tree::find(&mut repo.objects()?.reader(), root, path)?.map(|entry| entry.id))
}

/// Whether the index differs from HEAD's commit.
pub fn is_staged(repo: &Repo, index: &State) -> Result<bool> {
    let mut reader = repo.objects()?.reader();
    let mut pending = Vec::from_iter(head_tree(repo)?.map(|root| (Vec::new(), root)));
    let mut matched = 0;
    while let Some((directory, id)) = pending.pop() {
        let Some((Kind::Tree, text)) = reader.read(&id)? else { bail!("missing tree {}", id) };
        for item in TreeRefIter::from_bytes(text, id.kind()) {
            let item = item.map_err(|_| fatal!("tree {} is malformed", id))?;
            let slash = if item.mode.is_tree() { "/" } else { "" };
            let path = bformat!("{}{}{}", directory, item.filename, slash);
            // A sparse index has one entry for a whole directory.
            match index.entry_by_path(path.as_bstr()) {
                Some(entry) if entry.id == item.oid && entry.mode == Mode::from(item.mode) => {
                    matched += 1
                }
                None if item.mode.is_tree() => pending.push((path.into(), item.oid.to_owned())),
                _ => return Ok(true),
            }
        }
    }
    Ok(matched != index.entries().len())
}

/// The first tracked file under `top` that differs from the index.
pub fn find_edit(repo: &Repo, top: &Path, index: &State) -> Result<Option<Obstacle>> {
    let is_off = |key: &str| Ok::<_, crate::base::Error>(repo.config.bool(key)? == Some(false));
    let files = TrackedFiles {
        repo,
        top,
        index,
        heeds_modes: !is_off("core.filemode")?,
        heeds_ctime: !is_off("core.trustctime")?,
    };
    let is_file = |entry: &&Entry| entry.mode != Mode::COMMIT && entry.mode != Mode::DIR;
    for entry in index.entries().iter().filter(is_file) {
        if files.is_edited(entry)? {
            return Ok(Some(match is_hidden(entry) {
                true => Obstacle::HiddenEdit(entry.path(index).into()),
                false => Obstacle::Modified,
            }));
        }
    }
    Ok(None)
}

/// Whether the index tells `git status` not to look at the file.
fn is_hidden(entry: &Entry) -> bool {
    entry.flags.intersects(Flags::SKIP_WORKTREE | Flags::ASSUME_VALID)
}

struct TrackedFiles<'a> {
    repo: &'a Repo,
    top: &'a Path,
    index: &'a State,
    heeds_modes: bool,
    heeds_ctime: bool,
}

impl TrackedFiles<'_> {
    fn is_edited(&self, entry: &Entry) -> Result<bool> {
        let name = entry.path(self.index);
        let path = self.top.join(sys::path(name));
        let unreadable = |error| files::unreadable(&path, &error);
        let file = match gix::index::fs::Metadata::from_path_no_follow(&path) {
            // That is how a sparse checkout leaves a file out.
            Err(error) if files::is_absent(&error) => {
                return Ok(!entry.flags.contains(Flags::SKIP_WORKTREE));
            }
            file => file.map_err(unreadable)?,
        };
        let is_executable = file.is_file() && file.is_executable();
        if !(file.is_file() || file.is_symlink())
            || (self.heeds_modes && is_executable != (entry.mode == Mode::FILE_EXECUTABLE))
        {
            return Ok(true);
        }
        let options =
            stat::Options { trust_ctime: self.heeds_ctime, use_nsec: true, ..Default::default() };
        let is_untouched = Stat::from_fs(&file).is_ok_and(|now| entry.stat.matches(&now, options));
        // An edit in the same tick of the clock as the index was written leaves the same times.
        let is_racy = entry.stat.is_racy(self.index.timestamp(), options);
        if is_untouched && !is_racy && !is_hidden(entry) {
            return Ok(false);
        }
        let is_stored = |contents: &[u8]| {
            gix::objs::compute_hash(entry.id.kind(), Kind::Blob, contents).ok() == Some(entry.id)
        };
        if file.is_symlink() {
            return Ok(!is_stored(&sys::path_bytes(&path.read_link().map_err(unreadable)?)));
        }
        let contents = sys::fs::read(&path).map_err(unreadable)?;
        if is_stored(&contents) {
            return Ok(false);
        }
        Ok(match self.converted(name, &contents)? {
            Some(converted) => !is_stored(&converted),
            None => !is_untouched,
        })
    }

    /// `contents` as `git add` would store them. `None` if that takes a filter program, such as
    /// Git LFS, which we do not run, or an encoding that we lack.
    fn converted(&self, name: &BStr, contents: &[u8]) -> Result<Option<Vec<u8>>> {
        let (rules, names) = self.attribute_rules(name)?;
        let mut filter = Outcome::default();
        filter.initialize_with_selection(&names, ["filter"]);
        rules.pattern_matching_relative_path(name, Case::Sensitive, Some(false), &mut filter);
        if filter.iter_selected().any(|found| found.assignment.state.as_bstr().is_some()) {
            return Ok(None);
        }
        let auto_crlf = match self.repo.config.get("core.autocrlf").map(|entry| entry.maybe_bool())
        {
            None | Some(Some(false)) => eol::AutoCrlf::Disabled,
            Some(_) => eol::AutoCrlf::Input,
        };
        let options = pipeline::Options {
            eol_config: eol::Configuration { auto_crlf, eol: None },
            crlf_roundtrip_check: pipeline::CrlfRoundTripCheck::Skip,
            ..Default::default()
        };
        let mut pipeline = Pipeline::new(Default::default(), self.repo.hash(), options);
        let mut look_up = |name: &BStr, found: &mut Outcome| {
            found.initialize(&names);
            rules.pattern_matching_relative_path(name, Case::Sensitive, Some(false), found);
        };
        let converted =
            pipeline.convert_to_git(contents, sys::path(name), &mut look_up, &mut |_| Ok(None));
        Ok(converted.ok().map(|outcome| outcome.as_bytes().unwrap_or(contents).to_vec()))
    }

    /// The rules of gitattributes(5) that can apply to the file `name`, weakest first.
    fn attribute_rules(&self, name: &BStr) -> Result<(gix::attrs::Search, MetadataCollection)> {
        let (mut names, mut buffer) = (MetadataCollection::default(), Vec::new());
        let users = self.repo.config.path("core.attributesfile")?;
        let users = users.or_else(|| config::user_file("attributes"));
        let failed = |error| fatal!("unable to read the attributes of '{}': {}", name, error);
        let mut rules =
            gix::attrs::Search::new_globals(users, &mut buffer, &mut names).map_err(failed)?;
        let mut directories: Vec<_> = sys::path(name).ancestors().skip(1).collect();
        directories.reverse();
        let in_tree =
            directories.iter().map(|it| (self.top.join(it).join(".gitattributes"), Some(self.top)));
        let own = (self.repo.location.common_dir.join("info/attributes"), None);
        for (file, top) in in_tree.chain([own]) {
            rules
                .add_patterns_file(file, true, top, &mut buffer, &mut names, true)
                .map_err(failed)?;
        }
        Ok((rules, names))
    }
}
