//! Letting the user edit a file in git's choice of editor.

use crate::base::error::Severity;
use crate::base::sharing::{Permissions, Sharing};
use crate::base::sys::{self, signals};
use crate::base::{Error, Result, files, lock, programs};
use crate::git::repo::{Repo, start_failure};
use bstr::BString;
use is_terminal::IsTerminal;
use std::io::Write;
use std::path::Path;

fn choose(repo: &Repo) -> Result<BString> {
    let is_dumb = sys::terminal::is_dumb();
    let configured = repo.config.text("core.editor")?.map(BString::from);
    let chosen = sys::env("GIT_EDITOR")
        .or(configured)
        .or_else(|| sys::env("VISUAL").filter(|_| !is_dumb))
        .or_else(|| sys::env("EDITOR"));
    chosen
        .or_else(|| (!is_dumb).then(|| "vi".into()))
        .ok_or_else(|| Error::failed("Terminal is dumb, but EDITOR unset"))
}

/// Put `text` in `file`, and return what the user leaves there.
pub fn edit(repo: &Repo, file: &Path, text: &[u8]) -> Result<Vec<u8>> {
    write_new(file, text, repo.sharing()?)
        .map_err(|error| fatal!("could not open '{}' for writing: {}", file, error))?;
    let editor = choose(repo)?;
    if editor != ":" {
        let announces = std::io::stderr().is_terminal() && repo.wants_advice("waitingForEditor")?;
        let (end, erase) = if sys::terminal::is_dumb() { ("\n", "") } else { (" ", "\r\x1b[K") };
        if announces {
            repo.reporter
                .verbatim(format!("hint: Waiting for your editor to close the file...{end}"));
        }
        run(repo, &editor, file)?;
        repo.reporter.verbatim(if announces { erase } else { "" });
    }
    sys::fs::read(file)
        .map_err(|error| Error::failed(bformat!("could not read file '{}': {}", file, error)))
}

/// A new file gets the repository's owner, but as in git only the umask's mode.
fn write_new(file: &Path, text: &[u8], sharing: Sharing) -> std::io::Result<()> {
    let sharing = Sharing { permissions: Permissions::Umask, ..sharing };
    match sharing.create_new(file) {
        Ok(mut new) => new.write_all(text),
        Err(_) => std::fs::write(file, text),
    }
}

fn run(repo: &Repo, editor: &[u8], file: &Path) -> Result<()> {
    let command =
        programs::configured(editor, &[sys::os_str(&sys::path_bytes(&files::real_path(file)))]);
    let mut child =
        programs::spawn(command, |command| repo.location.introduce(command)).map_err(|error| {
            repo.reporter.verbatim(start_failure(editor, &error));
            Error::failed(bformat!("unable to start editor '{}'", editor))
        })?;
    // Ctrl-C is the editor's to handle; it ends us only if it ends the editor.
    let _signals = signals::defer();
    let status = child.wait().ok();
    let killer = status.and_then(sys::process::killed_by);
    for signal in [signals::SIGINT, signals::SIGQUIT] {
        signals::dismiss(signal);
        if killer == Some(signal) {
            return Err(Error::new(Severity::Signal(signal), ""));
        }
    }
    lock::check_signals()?;
    if let Some(signal) = killer.filter(|&signal| signal != signals::SIGPIPE) {
        repo.reporter.error(bformat!("{} died of signal {}", editor, signal));
    }
    match status {
        Some(status) if status.success() => Ok(()),
        _ => Err(Error::failed(bformat!("there was a problem with the editor '{}'", editor))),
    }
}
