//! The C library's calendar, so that `TZ`, `LC_TIME` and `strftime` mean what they mean to git.

use super::os::time;
use std::ffi::CStr;

/// What a calendar and a clock show at some moment. It always comes from the C library, so its
/// fields are in range and its zone name is valid.
pub struct ClockReading {
    fields: libc::tm,
    offset: i64,
}

impl ClockReading {
    /// In the user's time zone. `None` if the year does not fit.
    pub fn local(time: i64) -> Option<Self> {
        time::local(time).map(|(fields, offset)| Self { fields, offset })
    }

    /// In UTC. `None` if the year does not fit.
    pub fn utc(time: i64) -> Option<Self> {
        time::utc(time).map(|fields| Self { fields, offset: 0 })
    }

    /// The year in full. The last 1,900 that C can hold wrap round, as they do in its `%Y`.
    pub fn year(&self) -> i32 {
        self.fields.tm_year.wrapping_add(1900)
    }

    /// From 1 for January.
    pub fn month(&self) -> usize {
        self.fields.tm_mon as usize + 1
    }

    /// The day of the month, from 1.
    pub fn day(&self) -> i32 {
        self.fields.tm_mday
    }

    /// From 0 for 1 January.
    pub fn day_of_year(&self) -> i32 {
        self.fields.tm_yday
    }

    /// From 0 for Sunday.
    pub fn weekday(&self) -> usize {
        self.fields.tm_wday as usize
    }

    /// From 0 to 23.
    pub fn hour(&self) -> i32 {
        self.fields.tm_hour
    }

    /// From 0 to 59.
    pub fn minute(&self) -> i32 {
        self.fields.tm_min
    }

    /// From 0 to 60.
    pub fn second(&self) -> i32 {
        self.fields.tm_sec
    }

    /// How many seconds the clock is ahead of UTC.
    pub fn offset(&self) -> i64 {
        self.offset
    }

    /// Fill the start of `buffer`, and give the length: 0 if the text is empty or does not fit.
    /// `None` if the C library refuses the pattern, as that of Windows may.
    pub fn strftime(&self, buffer: &mut [u8], pattern: &CStr) -> Option<usize> {
        time::strftime(buffer, pattern, &self.fields)
    }
}
