//! Putting off Ctrl-C, Ctrl-Break and the closing of the console, which stand for Unix's signals.
//!
//! Windows reports them by calling [`on_event`] in a thread of its own.

use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};

// Unix's numbers, which Git for Windows uses too. The exit status is 128 more.
const SIGHUP: i32 = 1;
pub const SIGINT: i32 = 2;
pub const SIGQUIT: i32 = 3;
pub const SIGPIPE: i32 = 13;

static PENDING: AtomicI32 = AtomicI32::new(0);
static HOLDERS: Mutex<usize> = Mutex::new(0);

/// While one of these lives, a fatal signal is only noted; see [`pending`].
pub struct Deferral(());

fn holders() -> MutexGuard<'static, usize> {
    HOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Have [`on_event`] called from now on.
pub(super) fn listen() {
    static ONCE: Once = Once::new();
    // SAFETY: the handler is a function that any thread may run.
    ONCE.call_once(|| _ = unsafe { SetConsoleCtrlHandler(Some(on_event), 1) });
}

extern "system" fn on_event(event: u32) -> i32 {
    let signal = match event {
        CTRL_C_EVENT => SIGINT,
        CTRL_BREAK_EVENT => SIGQUIT,
        _ => SIGHUP,
    };
    // While this is locked, no other thread can begin a change.
    let holders = holders();
    if *holders == 0 {
        die_of(signal);
    }
    PENDING.store(signal, Ordering::SeqCst);
    drop(holders);
    // When the console closes, Windows ends us as soon as we return, or else after five seconds.
    if signal == SIGHUP {
        loop {
            std::thread::park();
        }
    }
    1
}

/// Put off fatal signals until the result is dropped.
pub fn defer() -> Deferral {
    listen();
    *holders() += 1;
    Deferral(())
}

impl Drop for Deferral {
    fn drop(&mut self) {
        *holders() -= 1;
    }
}

/// The signal that arrived while deferred. The program dies of it at the edge.
pub fn pending() -> Option<i32> {
    Some(PENDING.load(Ordering::SeqCst)).filter(|&signal| signal != 0)
}

/// Forget a pending `signal` that was meant for a child.
pub fn dismiss(signal: i32) {
    let _ = PENDING.compare_exchange(signal, 0, Ordering::SeqCst, Ordering::SeqCst);
}

/// A failed write is only an error here, so there is nothing to arrange.
pub fn survive_failed_writes() {}

/// End the process with the status that git gives for `signal`.
pub fn die_of(signal: i32) -> ! {
    super::tty::restore();
    std::process::exit(128 + signal)
}
