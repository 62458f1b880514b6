//! Putting off fatal signals until locks are released or a child has finished.

use std::sync::Mutex;
use std::sync::atomic::{AtomicI32, Ordering};

pub use libc::{SIGINT, SIGPIPE, SIGQUIT};

const FATAL: [i32; 5] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGPIPE];

static PENDING: AtomicI32 = AtomicI32::new(0);
static STATE: Mutex<State> =
    Mutex::new(State { holders: 0, previous: [libc::SIG_DFL; FATAL.len()] });

struct State {
    holders: usize,
    previous: [libc::sighandler_t; FATAL.len()],
}

/// While one of these lives, a fatal signal is only noted; see [`pending`].
pub struct Deferral(());

extern "C" fn note(signal: i32) {
    PENDING.store(signal, Ordering::SeqCst);
}

fn set_handler(signal: i32, handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: our handlers at most store to an atomic, which is async-signal-safe.
    unsafe { libc::signal(signal, handler) }
}

/// Put off fatal signals until the result is dropped.
pub fn defer() -> Deferral {
    let mut state = STATE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if state.holders == 0 {
        state.previous = FATAL.map(|signal| {
            let previous = set_handler(signal, note as extern "C" fn(i32) as libc::sighandler_t);
            if previous == libc::SIG_IGN {
                set_handler(signal, previous);
            }
            previous
        });
    }
    state.holders += 1;
    Deferral(())
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut state = STATE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        state.holders -= 1;
        if state.holders == 0 {
            for (signal, previous) in FATAL.into_iter().zip(state.previous) {
                set_handler(signal, previous);
            }
        }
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

/// Make writing to a closed pipe, or past the limit on a file's size, an error instead of the end.
pub fn survive_failed_writes() {
    // Unlike an ignored signal, a handled one is back to normal in a child.
    extern "C" fn nothing(_: i32) {}
    set_handler(libc::SIGXFSZ, nothing as extern "C" fn(i32) as libc::sighandler_t);
    set_handler(SIGPIPE, libc::SIG_IGN);
}

/// End the process the way `signal` would have.
pub fn die_of(signal: i32) -> ! {
    set_handler(signal, libc::SIG_DFL);
    // SAFETY: raising a signal touches no memory.
    unsafe { libc::raise(signal) };
    std::process::exit(128 + signal)
}
