//! The C library's calendar, so that `TZ`, `LC_TIME` and `strftime` mean what they mean to git.

use std::ffi::CStr;
use std::sync::OnceLock;

/// A calendar reading in C's conventions: `tm_year` counts from 1900 and `tm_mon` from 0.
pub type Calendar = libc::tm;

pub fn blank() -> Calendar {
    // SAFETY: the fields are integers and one pointer that may be null.
    unsafe { std::mem::zeroed() }
}

/// `None` if the year does not fit.
pub fn local(time: i64) -> Option<Calendar> {
    let mut calendar = blank();
    split(time, &mut calendar, libc::localtime_r).then_some(calendar)
}

/// `None` if the year does not fit.
pub fn utc(time: i64) -> Option<Calendar> {
    let mut calendar = blank();
    set_utc(&mut calendar, time).then_some(calendar)
}

/// False if the year does not fit, in which case some fields may have been set all the same.
pub fn set_utc(calendar: &mut Calendar, time: i64) -> bool {
    split(time, calendar, libc::gmtime_r)
}

type Splitter = unsafe extern "C" fn(*const libc::time_t, *mut Calendar) -> *mut Calendar;

fn split(time: i64, calendar: &mut Calendar, splitter: Splitter) -> bool {
    // SAFETY: both pointers come from references, and both splitters are reentrant.
    libc::time_t::try_from(time).is_ok_and(|time| !unsafe { splitter(&time, calendar) }.is_null())
}

/// The moment a local reading names, carrying fields that are out of range; -1 if there is none.
#[allow(clippy::useless_conversion, reason = "time_t is narrower on some systems")]
pub fn from_local(mut calendar: Calendar) -> i64 {
    // SAFETY: the pointer is to a local, and mktime reads only its integer fields.
    unsafe { libc::mktime(&mut calendar) }.into()
}

/// A reading that is safe to format: it came from the C library, so its zone name is valid.
pub struct Formattable(Calendar);

impl Formattable {
    pub fn local(time: i64) -> Option<Self> {
        local(time).map(Self)
    }

    pub fn utc(time: i64) -> Option<Self> {
        utc(time).map(Self)
    }

    pub fn calendar(&self) -> &Calendar {
        &self.0
    }

    /// Fill the start of `buffer`. The length is 0 if the text is empty or does not fit.
    pub fn strftime(&self, buffer: &mut [u8], pattern: &CStr) -> usize {
        let (start, room) = (buffer.as_mut_ptr().cast(), buffer.len());
        // SAFETY: at most `room` bytes are written; the locale is never freed.
        unsafe {
            match user_locale() {
                Some(locale) => libc::strftime_l(start, room, pattern.as_ptr(), &self.0, locale),
                None => libc::strftime(start, room, pattern.as_ptr(), &self.0),
            }
        }
    }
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
