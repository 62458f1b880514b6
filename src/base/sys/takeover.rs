//! What has to be given back of a terminal that was taken over. A signal handler may read it.

use std::sync::atomic::AtomicBool;

/// Whether the terminal's modes are ours.
pub static HAS_MODES: AtomicBool = AtomicBool::new(false);
/// Whether the program's screen is shown.
pub static HAS_SCREEN: AtomicBool = AtomicBool::new(false);

/// Call `restore` before a panic is reported. Otherwise the message would vanish with the screen.
pub fn restore_on_panic(restore: fn()) {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore();
        report(panic);
    }));
}
