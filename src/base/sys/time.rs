//! The C library's calendar, so that `TZ`, `LC_TIME` and `strftime` mean what they mean to git.

use std::ffi::CStr;
use std::sync::OnceLock;

/// What a calendar and a clock show at some moment. It always comes from the C library, so its
/// fields are in range and its zone name is valid.
pub struct ClockReading(libc::tm);

#[allow(deprecated, reason = "on musl, libc warns that its width may change; we take any")]
type Seconds = libc::time_t;

type Splitter = unsafe extern "C" fn(*const Seconds, *mut libc::tm) -> *mut libc::tm;

#[allow(clippy::useless_conversion, reason = "C's types are narrower on some systems")]
impl ClockReading {
    /// In the user's time zone. `None` if the year does not fit.
    pub fn local(time: i64) -> Option<Self> {
        Self::split(time, libc::localtime_r)
    }

    /// In UTC. `None` if the year does not fit.
    pub fn utc(time: i64) -> Option<Self> {
        Self::split(time, libc::gmtime_r)
    }

    fn split(time: i64, splitter: Splitter) -> Option<Self> {
        let time = Seconds::try_from(time).ok()?;
        // SAFETY: the fields are integers and one pointer that may be null.
        let mut fields = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers come from references, and both splitters are reentrant.
        let failed = unsafe { splitter(&time, &mut fields) }.is_null();
        (!failed).then_some(Self(fields))
    }

    /// The year in full. The last 1,900 that C can hold wrap round, as they do in its `%Y`.
    pub fn year(&self) -> i32 {
        self.0.tm_year.wrapping_add(1900)
    }

    /// From 1 for January.
    pub fn month(&self) -> usize {
        self.0.tm_mon as usize + 1
    }

    /// The day of the month, from 1.
    pub fn day(&self) -> i32 {
        self.0.tm_mday
    }

    /// From 0 for 1 January.
    pub fn day_of_year(&self) -> i32 {
        self.0.tm_yday
    }

    /// From 0 for Sunday.
    pub fn weekday(&self) -> usize {
        self.0.tm_wday as usize
    }

    /// From 0 to 23.
    pub fn hour(&self) -> i32 {
        self.0.tm_hour
    }

    /// From 0 to 59.
    pub fn minute(&self) -> i32 {
        self.0.tm_min
    }

    /// From 0 to 60.
    pub fn second(&self) -> i32 {
        self.0.tm_sec
    }

    /// How many seconds the clock is ahead of UTC.
    pub fn offset(&self) -> i64 {
        self.0.tm_gmtoff.into()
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
