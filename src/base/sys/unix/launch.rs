//! Starting hooks, pagers and editors.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

/// The `sh` that git would use. `tools` are the directories of the programs that come with git.
pub fn shell(_tools: &[PathBuf]) -> PathBuf {
    "/bin/sh".into()
}

/// The program that git would start for `name`.
pub fn find(name: &Path, _tools: &[PathBuf]) -> Option<PathBuf> {
    which::which(name).ok()
}

/// Start `command`, through the shell if it is a script without a `#!` line. `prepare` sets up
/// the streams and the environment, of whichever process is started.
pub fn spawn(
    mut command: Command,
    tools: &[PathBuf],
    prepare: impl Fn(&mut Command),
) -> io::Result<Child> {
    prepare(&mut command);
    command.spawn().or_else(|error| {
        if error.raw_os_error() != Some(libc::ENOEXEC) {
            return Err(error);
        }
        let name = Path::new(command.get_program());
        let script = find(name, tools).unwrap_or_else(|| name.into());
        let mut through_shell = Command::new(shell(tools));
        prepare(through_shell.arg(script).args(command.get_args()));
        through_shell.spawn()
    })
}
