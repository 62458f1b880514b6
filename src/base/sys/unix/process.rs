//! This process's arguments and standard streams, and replacing it with another.

use bstr::BString;
use std::ffi::{CStr, CString, c_char, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{ChildStdin, ExitStatus};

/// # Safety
/// `values` must point to `count` NUL-terminated strings, as the arguments of C's `main` do.
pub unsafe fn arguments(count: c_int, values: *const *const c_char) -> Vec<BString> {
    // SAFETY: promised by the caller.
    (0..count.max(0) as usize)
        .map(|at| unsafe { CStr::from_ptr(*values.add(at)) }.to_bytes().into())
        .collect()
}

/// Become `program`, with signals and streams as they are. `Command::exec` would reset SIGPIPE.
/// Returns only on failure.
pub fn exec(program: &Path, arguments: &[BString]) -> io::Error {
    let terminated = std::iter::once(program.as_os_str().as_encoded_bytes())
        .chain(arguments.iter().map(|argument| &argument[..]))
        .map(CString::new);
    let Ok(strings) = terminated.collect::<Result<Vec<_>, _>>() else {
        return io::ErrorKind::InvalidInput.into();
    };
    let pointers: Vec<_> =
        strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect();
    // SAFETY: the strings outlive the call, and the list of them ends in a null pointer.
    unsafe { libc::execv(pointers[0], pointers[1..].as_ptr()) };
    io::Error::last_os_error()
}

fn null_device() -> io::Result<File> {
    File::options().read(true).write(true).open("/dev/null")
}

/// Fill any closed standard stream, so that no lock file takes its number and gets our messages.
pub fn prepare() {
    // SAFETY: F_GETFD only asks whether the descriptor is open.
    let closed =
        (0..=2).filter(|&stream| unsafe { libc::fcntl(stream, libc::F_GETFD) } == -1).count();
    (0..closed).for_each(|_| _ = null_device().map(IntoRawFd::into_raw_fd));
}

/// Send standard output, and with `errors_too` standard error, to `sink`.
pub fn redirect_output(sink: ChildStdin, errors_too: bool) {
    connect(&sink, errors_too);
}

fn connect(sink: &impl AsFd, errors_too: bool) {
    for stream in [libc::STDOUT_FILENO].into_iter().chain(errors_too.then_some(libc::STDERR_FILENO))
    {
        // SAFETY: both descriptors are open, and the standard streams have no other owner.
        unsafe { libc::dup2(sink.as_fd().as_raw_fd(), stream) };
    }
}

/// Let go of what [`redirect_output`] connected, so that its reader sees the end.
pub fn end_output(errors_too: bool) {
    if let Ok(null) = null_device() {
        connect(&null, errors_too);
    }
}

/// Standard error as it is now, whatever it is redirected to later.
pub fn copy_of_standard_error() -> Option<File> {
    io::stderr().as_fd().try_clone_to_owned().ok().map(File::from)
}

/// The signal that ended a child, if one did.
pub fn killed_by(status: ExitStatus) -> Option<i32> {
    status.signal()
}

/// Whether it is certain that no process that we can see has this id.
pub fn is_gone(id: u32) -> bool {
    // SAFETY: signal 0 is never delivered; the call only looks the process up.
    let is_refused = |id| unsafe { libc::kill(id, 0) } == -1;
    libc::pid_t::try_from(id).is_ok_and(|id| id > 0 && is_refused(id))
        && io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH)
}

/// What tells this run of this kernel from all others, where the system says.
pub fn boot_id() -> Option<Vec<u8>> {
    std::fs::read("/proc/sys/kernel/random/boot_id").ok()
}

/// What tells the processes that we can see from those of another container, where there are any.
pub fn id_namespace() -> Option<std::path::PathBuf> {
    std::fs::read_link("/proc/self/ns/pid").ok()
}
