//! Other programs: where the real git is, and how a configured command is started.

use crate::base::sys::fs::Stamp;
use crate::base::sys::{self, System};
use bstr::ByteSlice;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The name of our executable, whatever link it is run through.
pub const OUR_NAME: &str = "git-branch2";

/// The folders of Git for Windows that can be its prefix. Beside them are `cmd`, `etc` and `usr`.
const WINDOWS_PREFIXES: [&str; 4] = ["mingw64", "clangarm64", "ucrt64", "mingw32"];

/// Whether a program that was started as `name` is meant to be git.
pub fn is_called_git(name: &[u8], system: System) -> bool {
    if system != System::Windows {
        return sys::path(name).ends_with("git");
    }
    let start = name.rfind_byteset(r"/\:").map_or(0, |at| at + 1);
    matches!(&name[start..].to_ascii_lowercase()[..], b"git" | b"git.exe")
}

/// Whether `path` leads to the running executable.
pub fn is_running(path: &Path) -> bool {
    let ours = std::env::current_exe().and_then(|ours| Stamp::of_path(&ours));
    ours.is_ok_and(|ours| Stamp::of_path(path).ok() == Some(ours))
}

/// Whether `path` leads to this program, or is the shim of another installation of it.
pub fn is_shim(path: &Path) -> bool {
    sys::alias::is_alias(path, OUR_NAME) || is_running(path)
}

/// A `git` that is a script only stands in front of the real one.
pub fn is_script(path: &Path) -> bool {
    let is_batch =
        |kind: &OsStr| kind.eq_ignore_ascii_case("cmd") || kind.eq_ignore_ascii_case("bat");
    let mut start = [0; 2];
    path.extension().is_some_and(is_batch)
        || File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"#!"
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
        if git.is_symlink() { sys::fs::canonicalize(&git).ok() } else { Some(behind_launcher(git)) }
    })?;
    let mut above =
        inside.ancestors().skip(if inside.parent()?.ends_with("git-core") { 3 } else { 2 });
    let top = above.next()?;
    // What Git for Windows puts on PATH is a launcher in `cmd`, one folder above the prefix.
    let mut below = WINDOWS_PREFIXES.iter().map(|name| top.join(name));
    let below =
        below.find(|it| System::CURRENT == System::Windows && it.join("bin/git.exe").exists());
    Some(below.unwrap_or_else(|| top.to_owned()))
}

/// Scoop puts a launcher on PATH, with a line `path = "<the real one>"` in a file beside it.
fn behind_launcher(git: PathBuf) -> PathBuf {
    let note =
        (System::CURRENT == System::Windows).then(|| std::fs::read(git.with_extension("shim")));
    let note = note.and_then(Result::ok).unwrap_or_default();
    let named = note.lines().find_map(|line| Some(line.split_once_str("path = ")?.1));
    named.map_or(git, |path| sys::path(path.trim_with(|end| "\" ".contains(end))).to_owned())
}

/// The top folder of Git for Windows, if `prefix` is in one.
fn windows_installation(prefix: &Path, system: System) -> Option<&Path> {
    let name = prefix.file_name().filter(|_| system == System::Windows)?;
    prefix
        .parent()
        .filter(|_| WINDOWS_PREFIXES.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

/// Git compiles this path in; it follows from the prefix unless a packager chose otherwise.
pub fn system_config() -> PathBuf {
    let prefix = git_prefix().and_then(|prefix| sys::fs::canonicalize(&prefix).ok());
    system_config_under(prefix.as_deref(), System::CURRENT)
}

fn system_config_under(prefix: Option<&Path>, system: System) -> PathBuf {
    let root = match (prefix, system) {
        // Any user may create `C:/etc`, so without a git there is no system config.
        (None, System::Windows) => return PathBuf::new(),
        (Some(prefix), System::Windows) => windows_installation(prefix, system).or(Some(prefix)),
        (None, _) => None,
        (Some(prefix), _) => match prefix.ancestors().find(|path| path.ends_with("Cellar")) {
            Some(homebrew) => homebrew.parent(),
            None if prefix == Path::new("/usr") || prefix.starts_with("/nix/store") => None,
            None => Some(prefix),
        },
    };
    root.unwrap_or("/".as_ref()).join("etc/gitconfig")
}

/// Where Git for Windows keeps the `sh`, `less` and `vi` that come with it.
static TOOLS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    let prefix = (System::CURRENT == System::Windows).then(git_prefix).flatten();
    let top = prefix.as_deref().and_then(|prefix| windows_installation(prefix, System::CURRENT));
    prefix.iter().map(|it| it.join("bin")).chain(top.map(|it| it.join("usr").join("bin"))).collect()
});

/// The `sh` that git would use.
pub fn shell() -> PathBuf {
    sys::launch::shell(&TOOLS)
}

/// Where git would find the program `name`.
pub fn find(name: &Path) -> Option<PathBuf> {
    sys::launch::find(name, &TOOLS)
}

/// A command from the config or the environment. As in git, a shell runs it only if it needs one.
pub fn configured(command: &[u8], arguments: &[&OsStr]) -> Command {
    let mut process;
    if command.iter().any(|byte| b"|&;<>()$`\\\"' \t\n*?[#~=%".contains(byte)) {
        let script =
            if arguments.is_empty() { command.into() } else { bformat!("{} \"$@\"", command) };
        process = Command::new(shell());
        process.arg("-c").arg(sys::os_str(&script)).arg(sys::os_str(command));
    } else {
        process = Command::new(sys::os_str(command));
    }
    process.args(arguments);
    process
}

/// Start `command` as git would, even if it is a script that the system cannot run by itself.
/// `prepare` sets up its streams and its environment.
pub fn spawn(
    command: Command,
    prepare: impl Fn(&mut Command),
) -> std::io::Result<std::process::Child> {
    sys::launch::spawn(command, &TOOLS, prepare)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_takes_any_spelling_for_the_name_git() {
        for name in ["git", r"C:\a b\GIT.EXE", "C:/bin/git.exe", "C:git"] {
            assert!(is_called_git(name.as_bytes(), System::Windows), "{name}");
        }
        assert!(!is_called_git(br"C:\git\git-branch2.exe", System::Windows));
        assert!(!is_called_git(b"/bin/GIT", System::Other));
    }

    #[test]
    fn the_system_config_is_where_each_kind_of_installation_has_it() {
        let config = |prefix: &str, system| system_config_under(Some(prefix.as_ref()), system);
        assert_eq!(config("/usr", System::Other), Path::new("/etc/gitconfig"));
        assert_eq!(config("/b/Cellar/git/2", System::MacOs), Path::new("/b/etc/gitconfig"));
        assert_eq!(config("/opt/mingw64", System::Other), Path::new("/opt/mingw64/etc/gitconfig"));
        assert_eq!(config("C:/Git/mingw64", System::Windows), Path::new("C:/Git/etc/gitconfig"));
        assert_eq!(system_config_under(None, System::Windows), Path::new(""));
    }
}
