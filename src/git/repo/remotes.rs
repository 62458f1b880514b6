//! Remotes, and what each branch's config says about them.

use super::Lazy;
use super::refspec::{Refspecs, Transfer};
use super::urls::{UrlRules, Urls};
use crate::base::{Reporter, Result};
use crate::git::config::Config;
use crate::git::refs::FullName;
use bstr::BString;
use rustc_hash::FxHashMap;

/// All that the config says of remotes.
#[derive(Default)]
pub struct Remotes {
    /// In the order that the config first names them.
    pub all: Vec<Remote>,
    branches: FxHashMap<BString, BranchConfig>,
    push_default: Option<BString>,
    url_rules: UrlRules,
}

/// One `[remote]` section.
#[derive(Default)]
pub struct Remote {
    pub name: BString,
    pub fetch: Refspecs,
    pub push: Refspecs,
    pub mirror: bool,
    urls: Urls,
    push_urls: Urls,
}

/// Where one branch pulls from and pushes to.
#[derive(Default)]
pub struct BranchConfig {
    pub remote: Option<BString>,
    push_remote: Option<BString>,
    /// The first is the upstream.
    pub merge: Vec<BString>,
    /// The ref that a local upstream names. Looking it up can warn, which git does once.
    pub local_upstream: Lazy<FullName>,
}

impl BranchConfig {
    /// The remote and its ref, if both are set.
    pub fn upstream(&self) -> Option<(&BString, &BString)> {
        self.remote.as_ref().zip(self.merge.first())
    }
}

impl Remotes {
    /// Gather them, with git's checks and warnings.
    pub fn read(config: &Config, reporter: &Reporter) -> Result<Self> {
        let mut this = Self {
            push_default: config.text("remote.pushdefault")?.map(Into::into),
            ..Self::default()
        };
        // Most entries of a long config are those of branches, two to each.
        this.branches.reserve(config.entries().len() / 2);
        for entry in config.entries() {
            super::unused_settings::check_for_remotes(entry, reporter)?;
            if let Some((branch, key @ (b"remote" | b"pushremote" | b"merge"))) =
                entry.within("branch")
            {
                let (branch, value) =
                    (this.branches.entry(branch.into()).or_default(), entry.text()?.into());
                match key {
                    b"remote" => branch.remote = Some(value),
                    b"pushremote" => branch.push_remote = Some(value),
                    _ => branch.merge.push(value),
                }
            } else if let Some((name, key)) =
                entry.within("remote").filter(|(name, _)| !name.starts_with(b"/"))
            {
                let at =
                    this.all.iter().rposition(|remote| remote.name == name).unwrap_or_else(|| {
                        this.all.push(Remote { name: name.into(), ..Remote::default() });
                        this.all.len() - 1
                    });
                match key {
                    b"fetch" => this.all[at].fetch.add(entry.text()?, Transfer::Fetch)?,
                    b"push" => this.all[at].push.add(entry.text()?, Transfer::Push)?,
                    b"mirror" => this.all[at].mirror = entry.bool()?,
                    b"url" => this.all[at].urls.add(entry.text()?),
                    b"pushurl" => this.all[at].push_urls.add(entry.text()?),
                    _ => {}
                }
            } else if let Some((base, b"insteadof")) = entry.within("url") {
                this.url_rules.instead_of.add(base, entry.text()?);
            } else if let Some((base, b"pushinsteadof")) = entry.within("url") {
                this.url_rules.push_instead_of.add(base, entry.text()?);
            }
        }
        Ok(this)
    }

    /// The remote called `name`.
    pub fn get(&self, name: &[u8]) -> Option<&Remote> {
        self.all.iter().find(|remote| remote.name == name)
    }

    /// The remote that a push to `name_or_url` reaches: the one of that name, or else the only one
    /// that is pushed to at that URL.
    pub fn pushed_to(&self, name_or_url: &[u8]) -> Option<&Remote> {
        self.get(name_or_url).or_else(|| {
            let url = self.url_rules.for_push(name_or_url);
            let mut having = self.all.iter().filter(|remote| {
                self.url_rules.all_for_push(&remote.urls, &remote.push_urls).contains(&url)
            });
            having.next().filter(|_| having.next().is_none())
        })
    }

    /// The settings of the branch `name`, which may be none.
    pub fn branch(&self, name: &[u8]) -> &BranchConfig {
        static NONE: BranchConfig = BranchConfig {
            remote: None,
            push_remote: None,
            merge: Vec::new(),
            local_upstream: Lazy(std::sync::OnceLock::new()),
        };
        self.branches.get(bstr::BStr::new(name)).unwrap_or(&NONE)
    }

    /// The remote that the config names for pushing `branch`.
    pub fn named_push_remote(&self, branch: &[u8]) -> Option<&BString> {
        let branch = self.branch(branch);
        branch.push_remote.as_ref().or(self.push_default.as_ref()).or(branch.remote.as_ref())
    }

    /// The same, or else the only remote, or else `origin`.
    pub fn push_remote(&self, branch: &[u8]) -> &[u8] {
        match (self.named_push_remote(branch), &self.all[..]) {
            (Some(name), _) | (None, [Remote { name, .. }]) => name,
            _ => b"origin",
        }
    }

    /// Each remote that fetches into `name`, with the ref that it fetches from.
    pub fn fetching_into(&self, name: &[u8]) -> Vec<(&Remote, BString)> {
        self.all.iter().filter_map(|remote| Some((remote, remote.fetch.source(name)?))).collect()
    }
}
