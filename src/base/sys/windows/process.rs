//! This process's arguments, environment and standard streams, and handing over to another.

use super::signals::{self, SIGINT};
use super::text::os_str;
use super::{check, code, tty};
use crate::base::sys::set_env;
use bstr::BString;
use std::env::var_os;
use std::ffi::{OsString, c_char, c_int};
use std::fs::File;
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::io::{
    AsHandle, AsRawHandle, HandleOrNull, IntoRawHandle, OwnedHandle, RawHandle,
};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitStatus};
use std::ptr::null;
use std::sync::{Mutex, PoisonError};
use windows_sys::Win32::Foundation::{
    ERROR_INVALID_PARAMETER, STATUS_CONTROL_C_EXIT, WAIT_OBJECT_0,
};
use windows_sys::Win32::System::Console::{
    GetConsoleCP, STD_ERROR_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
};
use windows_sys::Win32::System::Environment::GetCommandLineW;
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::{
    DETACHED_PROCESS, OpenProcess, PROCESS_SYNCHRONIZE, WaitForSingleObject,
};

/// The arguments, from their UTF-16 originals. Those of C's `main` have lost characters.
///
/// # Safety
/// None is needed here; the signature is that of Unix.
pub unsafe fn arguments(_count: c_int, _values: *const *const c_char) -> Vec<BString> {
    own_arguments().collect()
}

fn own_arguments() -> impl Iterator<Item = BString> {
    std::env::args_os().map(|word| word.into_encoded_bytes().into())
}

/// Set the variables that git sets at its start, for us and our children, and set up the console.
pub fn prepare() {
    if let Some(home) = var_os("HOME").is_none().then(find_home).flatten() {
        set_env("HOME", home.as_os_str());
    }
    if var_os("TERM").is_none() {
        set_env("TERM", "cygwin".as_ref());
    }
    if ["LC_ALL", "LC_CTYPE", "LANG"].iter().all(|name| var_os(name).is_none()) {
        set_env("LC_CTYPE", "C.UTF-8".as_ref());
    }
    tty::allow_escape_sequences();
}

/// `%HOMEDRIVE%%HOMEPATH%`, unless that is a share that is away or the stand-in that an elevated
/// shell gets, or else `%USERPROFILE%`.
fn find_home() -> Option<PathBuf> {
    let assigned = var_os("HOMEDRIVE").zip(var_os("HOMEPATH"));
    let assigned = assigned.map(|parts| PathBuf::from(OsString::from_iter([parts.0, parts.1])));
    let is_system =
        |home: &Path| home.file_name().is_some_and(|name| name.eq_ignore_ascii_case("system32"));
    assigned
        .filter(|home| home.is_dir() && !is_system(home))
        .or_else(|| var_os("USERPROFILE").map(PathBuf::from))
}

/// Stand in for becoming `program`: run it, leave Ctrl-C to it, and end with its exit status.
/// Returns only on failure.
pub fn exec(program: &Path, arguments: &[BString]) -> io::Error {
    let (mut command, arguments) = (Command::new(program), arguments.get(1..).unwrap_or_default());
    // Each program splits its command line by rules of its own, so ours is passed on unsplit.
    if own_arguments().skip(1).eq(arguments.iter().cloned()) {
        command.raw_arg(OsString::from_wide(after_program(command_line())));
    } else {
        command.args(arguments.iter().map(|word| os_str(word)));
    }
    let _signals = signals::defer();
    let ended = start(&mut command).and_then(|mut child| {
        let _job = tie_to_us(&child);
        child.wait()
    });
    match ended {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}

/// Start `command`. If we have no console, as under a graphical program, it gets no window of its own.
pub(super) fn start(command: &mut Command) -> io::Result<Child> {
    // SAFETY: the call only returns a number.
    if unsafe { GetConsoleCP() } == 0 {
        command.creation_flags(DETACHED_PROCESS);
    }
    command.spawn()
}

fn command_line() -> &'static [u16] {
    // SAFETY: the line ends in NUL, lives as long as the process, and is never changed.
    unsafe {
        let start = GetCommandLineW();
        std::slice::from_raw_parts(start, libc::wcslen(start))
    }
}

/// What follows the program's name, which ends at the first blank outside quotes.
fn after_program(line: &[u16]) -> &[u16] {
    let is_blank = |unit: u16| unit == u16::from(b' ') || unit == u16::from(b'\t');
    let mut is_quoted = false;
    let end = line.iter().position(|&unit| {
        is_quoted ^= unit == u16::from(b'"');
        !is_quoted && is_blank(unit)
    });
    let rest = &line[end.unwrap_or(line.len())..];
    &rest[rest.iter().take_while(|&&unit| is_blank(unit)).count()..]
}

/// Have `child` killed if we are, as long as the result lives. Its own children are left alone,
/// since git starts daemons that are meant to outlive it.
fn tie_to_us(child: &Child) -> Option<OwnedHandle> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
    let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits) as u32);
    // SAFETY: the new handle has no other owner, and `limits` is of the class and size given.
    unsafe {
        let job = owned(CreateJobObjectW(null(), null()))?;
        let limits = (&raw const limits).cast();
        check(SetInformationJobObject(job.as_raw_handle(), class, limits, size)).ok()?;
        check(AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle())).ok()?;
        Some(job)
    }
}

/// # Safety
/// `handle` must be null, or open and without another owner.
unsafe fn owned(handle: RawHandle) -> Option<OwnedHandle> {
    // SAFETY: promised by the caller.
    unsafe { HandleOrNull::from_raw_handle(handle) }.try_into().ok()
}

/// The pipe that [`redirect_output`] connected.
static SINK: Mutex<Option<ChildStdin>> = Mutex::new(None);

/// Send standard output, and with `errors_too` standard error, to `sink`.
pub fn redirect_output(sink: ChildStdin, errors_too: bool) {
    connect(sink.as_raw_handle(), errors_too);
    *SINK.lock().unwrap_or_else(PoisonError::into_inner) = Some(sink);
}

/// Let go of what [`redirect_output`] connected, so that its reader sees the end.
pub fn end_output(errors_too: bool) {
    let null = File::options().write(true).open("NUL");
    connect(null.map_or(std::ptr::null_mut(), File::into_raw_handle), errors_too);
    *SINK.lock().unwrap_or_else(PoisonError::into_inner) = None;
}

fn connect(handle: RawHandle, errors_too: bool) {
    for stream in [STD_OUTPUT_HANDLE].into_iter().chain(errors_too.then_some(STD_ERROR_HANDLE)) {
        // SAFETY: the handle stays open until the streams are connected to another.
        unsafe { SetStdHandle(stream, handle) };
    }
}

/// Standard error as it is now, whatever it is redirected to later.
pub fn copy_of_standard_error() -> Option<File> {
    io::stderr().as_handle().try_clone_to_owned().ok().map(File::from)
}

/// The signal that ended a child, if one did. Only Ctrl-C leaves a trace here.
pub fn killed_by(status: ExitStatus) -> Option<i32> {
    (status.code() == Some(STATUS_CONTROL_C_EXIT)).then_some(SIGINT)
}

/// Whether it is certain that no running process has this id.
pub fn is_gone(id: u32) -> bool {
    // SAFETY: the new handle has no other owner, and waiting on it touches no memory.
    unsafe {
        match owned(OpenProcess(PROCESS_SYNCHRONIZE, 0, id)) {
            Some(process) => WaitForSingleObject(process.as_raw_handle(), 0) == WAIT_OBJECT_0,
            None => id != 0 && code(&io::Error::last_os_error()) == Some(ERROR_INVALID_PARAMETER),
        }
    }
}

/// Windows does not say what tells this run of it from others.
pub fn boot_id() -> Option<Vec<u8>> {
    None
}

/// Linux under WSL has our host name but process ids of its own, so the two must differ in this.
pub fn id_namespace() -> Option<PathBuf> {
    Some("windows".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_line_is_passed_on_from_its_first_argument() {
        let rest = |line: &str| {
            String::from_utf16(after_program(&Vec::from_iter(line.encode_utf16()))).unwrap()
        };
        assert_eq!(rest(r#""C:\a b\git.exe"  log "x\" y"  '*' "#), r#"log "x\" y"  '*' "#);
        assert_eq!(rest("git\t-C ."), "-C .");
        assert_eq!(rest("git"), "");
    }

    #[test]
    fn a_process_is_gone_once_it_has_ended() {
        let mut child = Command::new("cmd").args(["/c", "exit"]).spawn().unwrap();
        child.wait().unwrap();
        assert!(is_gone(child.id()));
        assert!(!is_gone(std::process::id()));
    }
}
