//! Runs the `reference-transaction` hook, from the hooks directory and from `hook.<name>.event`.
//!
//! Git makes some changes, such as a rename, in several ref transactions, and we make them in one.
//! So a change lists the transactions that git would make, and the hook is told of each.

use crate::base::{Result, files, lock, programs, sys};
use crate::git::refs::conventions::InnerTransaction;
use crate::git::refs::{FullName, Referent};
use crate::git::repo::{Repo, start_failure};
use bstr::BString;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const EVENT: &str = "reference-transaction";

/// One line of the hook's input.
#[derive(Clone)]
pub struct HookUpdate {
    pub name: FullName,
    pub old: Option<Referent>,
    pub new: Option<Referent>,
}

/// One ref transaction, as the hook sees it.
#[derive(Clone)]
pub struct HookTransaction {
    /// The updates as they were asked for, shown before any lock is taken.
    pub requested: Vec<HookUpdate>,
    /// The same with symbolic refs followed.
    pub resolved: Vec<HookUpdate>,
    /// Git's nested transaction on `packed-refs`, for which it also calls the hook.
    pub inner: InnerTransaction,
}

impl HookTransaction {
    /// A transaction that follows no symbolic ref and has no inner transaction.
    pub fn direct(updates: Vec<HookUpdate>) -> Self {
        Self { requested: updates.clone(), resolved: updates, inner: InnerTransaction::Absent }
    }

    /// A transaction that deletes refs.
    pub fn deleting(repo: &Repo, updates: Vec<HookUpdate>) -> Result<Self> {
        let names: Vec<_> = updates.iter().map(|update| &update.name).collect();
        let inner = repo.refs.store().inner_transaction(&names)?;
        Ok(Self { inner, ..Self::direct(updates) })
    }

    fn without_values(&self) -> Vec<HookUpdate> {
        self.resolved
            .iter()
            .map(|update| HookUpdate { name: update.name.clone(), old: None, new: None })
            .collect()
    }
}

enum Hook {
    Configured(BString),
    File(PathBuf),
}

/// Whether a change to a ref would run a hook.
pub fn has_hooks(repo: &Repo) -> bool {
    Hooks::find(repo, &[HookTransaction::direct(Vec::new())])
        .is_ok_and(|found| !found.hooks.is_empty())
}

/// The hooks to run, and the transactions to tell them of.
pub struct Hooks<'a> {
    repo: &'a Repo,
    transactions: &'a [HookTransaction],
    hooks: Vec<Hook>,
}

impl<'a> Hooks<'a> {
    /// The hooks that are set up and enabled.
    pub fn find(repo: &'a Repo, transactions: &'a [HookTransaction]) -> Result<Self> {
        let mut hooks = Vec::new();
        if !transactions.is_empty()
            && repo.config.bool(format!("hook.{EVENT}.enabled"))? != Some(false)
        {
            hooks = configured(repo)?;
            hooks.extend(in_directory(repo)?);
        }
        Ok(Self { repo, transactions: if hooks.is_empty() { &[] } else { transactions }, hooks })
    }

    /// Before any lock is taken.
    pub fn preparing(&self) -> Result<()> {
        for transaction in self.transactions {
            self.ask("preparing", &transaction.requested)
                .inspect_err(|_| self.tell("aborted", &transaction.requested))?;
        }
        Ok(())
    }

    /// With the refs locked. After a refusal, release them and call [`Self::aborted`].
    pub fn prepared(&self) -> Result<()> {
        for transaction in self.transactions {
            match transaction.inner {
                InnerTransaction::Made => {
                    self.ask("preparing", &transaction.without_values())?;
                    self.ask("prepared", &transaction.without_values())?;
                }
                InnerTransaction::Aborted => self.tell("aborted", &transaction.without_values()),
                InnerTransaction::Absent => {}
            }
            self.ask("prepared", &transaction.resolved)?;
        }
        Ok(())
    }

    /// After the change is made.
    pub fn committed(&self) {
        self.finish("committed");
    }

    /// After the locks of a refused change are released.
    pub fn aborted(&self) {
        self.finish("aborted");
    }

    fn finish(&self, phase: &str) {
        for transaction in self.transactions {
            if transaction.inner == InnerTransaction::Made {
                self.tell(phase, &transaction.without_values());
            }
            self.tell(phase, &transaction.resolved);
        }
    }

    fn ask(&self, phase: &str, updates: &[HookUpdate]) -> Result<()> {
        lock::check_signals()?;
        let agreed = self.run(phase, updates);
        lock::check_signals()?;
        if agreed {
            Ok(())
        } else {
            Err(fatal!("in '{}' phase, update aborted by the reference-transaction hook", phase))
        }
    }

    fn tell(&self, phase: &str, updates: &[HookUpdate]) {
        self.run(phase, updates);
    }

    /// Run every hook, even after one fails. Returns whether all succeeded.
    fn run(&self, phase: &str, updates: &[HookUpdate]) -> bool {
        let value = |target: &Option<Referent>| {
            target.as_ref().unwrap_or(&Referent::Object(self.repo.hash().null())).text()
        };
        let input: BString = updates
            .iter()
            .map(|update| {
                bformat!("{} {} {}\n", value(&update.old), value(&update.new), update.name)
            })
            .collect();
        let mut all_succeeded = true;
        for hook in &self.hooks {
            all_succeeded &= self.run_one(hook, phase, input.clone());
        }
        all_succeeded
    }

    fn run_one(&self, hook: &Hook, phase: &str, input: BString) -> bool {
        let command = match hook {
            Hook::Configured(command) => programs::configured(command, &[phase.as_ref()]),
            Hook::File(path) => {
                let mut command = Command::new(path);
                command.arg(phase);
                command
            }
        };
        let program = command.get_program().to_owned();
        let earlier = sys::signals::pending();
        let started = programs::spawn(command, |command| {
            self.repo.location.introduce(command.stdin(Stdio::piped()).stdout(std::io::stderr()))
        });
        let mut child = match started {
            Ok(child) => child,
            Err(error) => {
                self.repo
                    .reporter
                    .verbatim(start_failure(&sys::path_bytes(program.as_ref()), &error));
                return false;
            }
        };
        // From a thread, because a hook need not read its input.
        let stdin = child.stdin.take();
        let feeder = std::thread::Builder::new()
            .spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));
        wait(&mut child, earlier) && feeder.is_ok()
    }
}

/// Whether the hook succeeded. A new signal kills it, so that our locks do not wait on it.
fn wait(child: &mut Child, earlier: Option<i32>) -> bool {
    let mut pause = Duration::from_micros(100);
    loop {
        match child.try_wait() {
            Ok(None) if sys::signals::pending() != earlier => {
                return child
                    .kill()
                    .and_then(|()| child.wait())
                    .is_ok_and(|status| status.success());
            }
            Ok(None) => std::thread::sleep(pause),
            status => return matches!(status, Ok(Some(status)) if status.success()),
        }
        pause = (pause + pause / 8).min(Duration::from_millis(20));
    }
}

fn configured(repo: &Repo) -> Result<Vec<Hook>> {
    // Git refuses a hook without a command whatever its event.
    let mut pairs: Vec<(&[u8], &[u8])> = Vec::new();
    for entry in repo.config.entries() {
        if let Some((name, b"event")) = entry.within("hook") {
            let event = entry.shown();
            pairs.retain(|known| known.0 != name || (!event.is_empty() && known.1 != event));
            pairs.extend((!event.is_empty()).then_some((name, event)));
        }
    }
    let mut hooks = Vec::new();
    for (name, event) in pairs {
        if repo.config.bool(bformat!("hook.{}.enabled", name))? != Some(false) {
            let Some(command) = repo.config.text(bformat!("hook.{}.command", name))? else {
                bail!(
                    "'hook.{}.command' must be configured or 'hook.{}.event' must be removed; aborting.",
                    name,
                    name
                );
            };
            hooks.extend((event == EVENT.as_bytes()).then(|| Hook::Configured(command.into())));
        }
    }
    Ok(hooks)
}

fn in_directory(repo: &Repo) -> Result<Option<Hook>> {
    let location = &repo.location;
    let top = location.work_tree.clone().filter(|_| !location.from_environment).unwrap_or_default();
    let directory = repo
        .config
        .path("core.hookspath")?
        .map_or_else(|| location.common_dir.join("hooks"), |path| top.join(path));
    let mut path = directory.join(EVENT);
    if sys::System::CURRENT == sys::System::Windows && !path.exists() {
        path.add_extension("exe");
    }
    // An empty `core.hooksPath` must not turn into a search of PATH.
    if directory.as_os_str().is_empty() {
        return Ok(None);
    }
    match path.metadata() {
        Ok(file) if !file.is_file() => return Ok(None),
        Err(error) if files::is_absent(&error) => return Ok(None),
        // Like git, treat a directory that we may not enter as a hook that is not executable.
        Err(error) if error.kind() != ErrorKind::PermissionDenied => {
            repo.reporter.error(&files::unreadable(&path, &error).message);
            return Ok(None);
        }
        Ok(_) | Err(_) => {}
    }
    if !sys::fs::is_executable(&path) {
        let advice = bformat!(
            "The '{}' hook was ignored because it's not set as executable.\nYou can disable this warning with `git config set advice.ignoredHook false`.",
            path
        );
        repo.reporter.verbatim(repo.plain_advice("ignoredHook", advice)?);
        return Ok(None);
    }
    Ok(Some(Hook::File(path)))
}
