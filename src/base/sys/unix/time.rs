//! Splitting and formatting times with the C library.

use std::ffi::CStr;
use std::sync::OnceLock;

#[allow(deprecated, reason = "on musl, libc warns that its width may change; we take any")]
type Seconds = libc::time_t;

type Splitter = unsafe extern "C" fn(*const Seconds, *mut libc::tm) -> *mut libc::tm;

/// The fields in the user's zone, and how many seconds that is ahead of UTC.
#[allow(clippy::useless_conversion, reason = "C's types are narrower on some systems")]
pub fn local(time: i64) -> Option<(libc::tm, i64)> {
    split(time, libc::localtime_r).map(|fields| (fields, fields.tm_gmtoff.into()))
}

/// The fields in UTC.
pub fn utc(time: i64) -> Option<libc::tm> {
    split(time, libc::gmtime_r)
}

#[allow(clippy::useless_conversion, reason = "C's types are narrower on some systems")]
fn split(time: i64, splitter: Splitter) -> Option<libc::tm> {
    let time = Seconds::try_from(time).ok()?;
    // SAFETY: the fields are integers and one pointer that may be null.
    let mut fields = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers come from references, and both splitters are reentrant.
    let failed = unsafe { splitter(&time, &mut fields) }.is_null();
    (!failed).then_some(fields)
}

/// `fields` must come from [`local`] or [`utc`].
pub fn strftime(buffer: &mut [u8], pattern: &CStr, fields: &libc::tm) -> Option<usize> {
    let (start, room) = (buffer.as_mut_ptr().cast(), buffer.len());
    // SAFETY: at most `room` bytes are written; the locale is never freed.
    Some(unsafe {
        match user_locale() {
            Some(locale) => libc::strftime_l(start, room, pattern.as_ptr(), fields, locale),
            None => libc::strftime(start, room, pattern.as_ptr(), fields),
        }
    })
}

/// A locale object, because `setlocale` would race with other threads.
fn user_locale() -> Option<libc::locale_t> {
    static ADDRESS: OnceLock<usize> = OnceLock::new();
    let address = *ADDRESS.get_or_init(|| {
        // SAFETY: the name is a C string, and a null base asks for a new object.
        unsafe { libc::newlocale(libc::LC_TIME_MASK, c"".as_ptr(), std::ptr::null_mut()) as usize }
    });
    (address != 0).then_some(address as libc::locale_t)
}
