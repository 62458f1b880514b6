//! Waiting for keys from the console, in a way that another thread can end.

use super::{check, signals, tty};
use crate::base::sys::types::WaitOutcome;
use std::cell::Cell;
use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::ptr::null;
use std::sync::Arc;
use std::time::{Duration, Instant};
use windows_sys::Win32::Foundation::{WAIT_FAILED, WAIT_OBJECT_0};
use windows_sys::Win32::System::Console::{
    INPUT_RECORD, KEY_EVENT, KEY_EVENT_RECORD, LEFT_ALT_PRESSED, LEFT_CTRL_PRESSED,
    RIGHT_ALT_PRESSED, RIGHT_CTRL_PRESSED, ReadConsoleInputW, SHIFT_PRESSED,
    WINDOW_BUFFER_SIZE_EVENT,
};
use windows_sys::Win32::System::Threading::{
    CreateEventW, INFINITE, SetEvent, WaitForMultipleObjects,
};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    VK_BACK, VK_DELETE, VK_DOWN, VK_END, VK_ESCAPE, VK_HOME, VK_LEFT, VK_MENU, VK_NEXT, VK_PRIOR,
    VK_RIGHT, VK_TAB, VK_UP,
};

/// The console's input.
pub struct Keyboard {
    console: File,
    waker: Waker,
    /// The first half of a character whose second is still to be read.
    surrogate: Cell<Option<u16>>,
    /// Whether the size has changed since the last [`Self::wait`].
    was_resized: Cell<bool>,
}

/// Ends a [`Keyboard::wait`] from another thread.
#[derive(Clone)]
pub struct Waker(Arc<OwnedHandle>);

impl Waker {
    /// If no wait is in progress, the next one ends at once.
    pub fn wake(&self) {
        // SAFETY: the handle is that of an open event.
        unsafe { SetEvent(self.0.as_raw_handle()) };
    }
}

impl Keyboard {
    /// The console of this process, whatever standard input is.
    pub fn open() -> io::Result<Self> {
        // Ctrl-Break is never a key, and must not leave the console changed.
        signals::listen();
        // SAFETY: the new handle has no other owner.
        let event = unsafe { HandleOrNull::from_raw_handle(CreateEventW(null(), 0, 0, null())) };
        let waker = Waker(Arc::new(event.try_into().map_err(|_| io::Error::last_os_error())?));
        let console = tty::open_console("CONIN$")?;
        Ok(Self { console, waker, surrogate: Cell::default(), was_resized: Cell::default() })
    }

    /// For another thread.
    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// Wait for input, a wake-up or a resize.
    pub fn wait(&self) -> io::Result<WaitOutcome> {
        let timeout = if self.was_resized.get() { 0 } else { INFINITE };
        let bytes = self.read(Some(&self.waker), timeout)?.unwrap_or_default();
        Ok(WaitOutcome { bytes, was_resized: self.was_resized.take(), was_stopped: false })
    }

    /// Wait for bytes alone. Gives none if `timeout` passes first.
    pub fn read_within(&self, timeout: Duration) -> io::Result<Vec<u8>> {
        let start = Instant::now();
        loop {
            match self.read(None, timeout.saturating_sub(start.elapsed()).as_millis() as u32)? {
                // A key was released, or the like.
                Some(bytes) if bytes.is_empty() => {}
                bytes => return Ok(bytes.unwrap_or_default()),
            }
        }
    }

    /// The bytes of the console's next events. `None` if `waker` or the timeout comes first.
    fn read(&self, waker: Option<&Waker>, milliseconds: u32) -> io::Result<Option<Vec<u8>>> {
        let console = self.console.as_raw_handle();
        let handles =
            Vec::from_iter([console].into_iter().chain(waker.map(|it| it.0.as_raw_handle())));
        // SAFETY: the handles are open, and there are as many as are given.
        match unsafe {
            WaitForMultipleObjects(handles.len() as u32, handles.as_ptr(), 0, milliseconds)
        } {
            WAIT_OBJECT_0 => {}
            WAIT_FAILED => return Err(io::Error::last_os_error()),
            _ => return Ok(None),
        }
        let (mut events, mut count) = ([INPUT_RECORD::default(); 256], 0);
        // SAFETY: at most as many events are written as there is room for.
        check(unsafe {
            ReadConsoleInputW(console, events.as_mut_ptr(), events.len() as u32, &mut count)
        })?;
        let mut wide = Vec::from_iter(self.surrogate.take());
        for event in &events[..count as usize] {
            match u32::from(event.EventType) {
                // SAFETY: the type says which field of the union is set.
                KEY_EVENT => wide.extend(as_terminal_sends(unsafe { &event.Event.KeyEvent })),
                WINDOW_BUFFER_SIZE_EVENT => self.was_resized.set(true),
                _ => {}
            }
        }
        self.surrogate.set(wide.pop_if(|unit| (0xd800..0xdc00).contains(unit)));
        Ok(Some(String::from_utf16_lossy(&wide).into()))
    }
}

/// What a terminal sends for `key`. A console usually sends just that itself, but keys that were
/// typed before we took it over come as they are.
fn as_terminal_sends(key: &KEY_EVENT_RECORD) -> Vec<u16> {
    // SAFETY: the wide form of the call fills this field of the union.
    let unit = unsafe { key.uChar.UnicodeChar };
    let is_held = |keys: u32| key.dwControlKeyState & keys != 0;
    // AltGr counts as both Alt and Ctrl, and types an ordinary character.
    let is_alt = is_held(LEFT_ALT_PRESSED | RIGHT_ALT_PRESSED)
        && !is_held(LEFT_CTRL_PRESSED | RIGHT_CTRL_PRESSED);
    let sequence = match key.wVirtualKeyCode {
        // A character that is typed by its number comes when Alt is released.
        VK_MENU if key.bKeyDown == 0 && unit != 0 => return vec![unit],
        _ if key.bKeyDown == 0 => "",
        VK_UP => "\x1b[A",
        VK_DOWN => "\x1b[B",
        VK_RIGHT => "\x1b[C",
        VK_LEFT => "\x1b[D",
        VK_HOME => "\x1b[H",
        VK_END => "\x1b[F",
        VK_DELETE => "\x1b[3~",
        VK_PRIOR => "\x1b[5~",
        VK_NEXT => "\x1b[6~",
        VK_ESCAPE => "\x1b",
        VK_BACK => "\x7f",
        VK_TAB if is_held(SHIFT_PRESSED) => "\x1b[Z",
        _ if unit == 0 => "",
        _ if is_alt => return vec![0x1b, unit],
        _ => return vec![unit; key.wRepeatCount.max(1).into()],
    };
    sequence.encode_utf16().collect()
}
