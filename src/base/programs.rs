//! Other programs: where the real git is, and how a configured command is started.

use crate::base::sys;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The name of our executable, whatever link it is run through.
pub const OUR_NAME: &str = "git-branch2";

/// Whether `path` leads to the running executable.
pub fn is_running(path: &Path) -> bool {
    let stamp = |path: &Path| path.metadata().ok().map(|metadata| sys::Stamp::of(&metadata));
    std::env::current_exe()
        .is_ok_and(|ours| stamp(&ours).is_some_and(|ours| stamp(path) == Some(ours)))
}

/// Whether `path` leads to this program, or is a link to another installation of it.
pub fn is_shim(path: &Path) -> bool {
    let is_link_to_ours = path.is_symlink()
        && super::files::follow_links(path).file_name() == Some(OUR_NAME.as_ref());
    is_link_to_ours || is_running(path)
}

/// A `git` that is a script only stands in front of the real one.
pub fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}

/// Each `git` on PATH that is not a shim.
pub fn real_gits() -> impl Iterator<Item = PathBuf> {
    which::which_all("git").into_iter().flatten().filter(|path| !is_shim(path))
}

/// The prefix that the real git was installed under.
pub fn git_prefix() -> Option<PathBuf> {
    // Git tells the commands that it runs where its own are: <prefix>/libexec/git-core.
    let own_commands = std::env::var_os("GIT_EXEC_PATH")
        .map(PathBuf::from)
        .filter(|path| path.ends_with("git-core"));
    let inside = own_commands.or_else(|| {
        let git = real_gits().find(|git| !is_script(git)).or_else(|| real_gits().next())?;
        if git.is_symlink() { git.canonicalize().ok() } else { Some(git) }
    })?;
    let mut above =
        inside.ancestors().skip(if inside.parent()?.ends_with("git-core") { 3 } else { 2 });
    above.next().map(Path::to_owned)
}

/// Git compiles this path in; it follows from the prefix unless a packager chose otherwise.
pub fn system_config() -> PathBuf {
    let prefix =
        git_prefix().and_then(|prefix| prefix.canonicalize().ok()).unwrap_or_else(|| "/usr".into());
    let root = match prefix.ancestors().find(|path| path.ends_with("Cellar")) {
        Some(homebrew) => homebrew.parent(),
        None if prefix == Path::new("/usr") || prefix.starts_with("/nix/store") => None,
        None => Some(&*prefix),
    };
    root.unwrap_or("/".as_ref()).join("etc/gitconfig")
}

/// A command from the config or the environment. As in git, a shell runs it only if it needs one.
pub fn configured(command: &[u8], arguments: &[&OsStr]) -> Command {
    let mut process;
    if command.iter().any(|byte| b"|&;<>()$`\\\"' \t\n*?[#~=%".contains(byte)) {
        let script =
            if arguments.is_empty() { command.into() } else { bformat!("{} \"$@\"", command) };
        process = Command::new("/bin/sh");
        process.arg("-c").arg(sys::os_str(&script)).arg(sys::os_str(command));
    } else {
        process = Command::new(sys::os_str(command));
    }
    process.args(arguments);
    process
}

/// Start `command`, through a shell if it is a script without a `#!` line.
pub fn spawn(
    mut command: Command,
    prepare: impl Fn(&mut Command),
) -> std::io::Result<std::process::Child> {
    prepare(&mut command);
    command.spawn().or_else(|error| {
        if error.raw_os_error() != Some(libc::ENOEXEC) {
            return Err(error);
        }
        let script =
            which::which(command.get_program()).unwrap_or_else(|_| command.get_program().into());
        let mut shell = Command::new("/bin/sh");
        prepare(shell.arg(script).args(command.get_args()));
        shell.spawn()
    })
}
