//! Splitting and formatting times with the C library, which ends a program that gives it a bad
//! argument unless it is told not to.

use std::ffi::{CStr, c_char, c_void};
use std::ops::RangeInclusive;
use std::sync::LazyLock;
use windows_sys::Win32::System::LibraryLoader::{
    GetProcAddress, LOAD_LIBRARY_SEARCH_SYSTEM32, LoadLibraryExW,
};
use windows_sys::w;

/// The times that the C library takes: from 1970 to the end of the year 3000.
const KNOWN: RangeInclusive<i64> = 0..=32_535_215_999;

type Splitter = unsafe extern "C" fn(*mut libc::tm, *const i64) -> i32;

unsafe extern "C" {
    fn _localtime64_s(fields: *mut libc::tm, time: *const i64) -> i32;
    fn _gmtime64_s(fields: *mut libc::tm, time: *const i64) -> i32;
}

/// The fields in the user's zone, and how many seconds that is ahead of UTC.
pub fn local(time: i64) -> Option<(libc::tm, i64)> {
    let (here, there) = (split(time, _localtime64_s)?, utc(time)?);
    let of_day = |at: &libc::tm| at.tm_hour * 3600 + at.tm_min * 60 + at.tm_sec;
    let days = (here.tm_year, here.tm_yday).cmp(&(there.tm_year, there.tm_yday)) as i32;
    Some((here, (days * 86_400 + of_day(&here) - of_day(&there)).into()))
}

/// The fields in UTC.
pub fn utc(time: i64) -> Option<libc::tm> {
    split(time, _gmtime64_s)
}

fn split(time: i64, splitter: Splitter) -> Option<libc::tm> {
    // SAFETY: the fields are integers.
    let mut fields = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers come from references, and both splitters are reentrant.
    (KNOWN.contains(&time) && unsafe { splitter(&mut fields, &time) } == 0).then_some(fields)
}

type Format = unsafe extern "C" fn(*mut c_char, usize, *const c_char, *const libc::tm) -> usize;
type Handler = extern "C" fn(*const c_void, *const c_void, *const c_void, u32, usize);
type SetHandler = unsafe extern "C" fn(Handler) -> *const c_void;
type Address = unsafe extern "system" fn() -> isize;

/// The `strftime` that git uses. The one that MinGW links lacks even `%F`.
static STRFTIME: LazyLock<Option<Format>> = LazyLock::new(|| {
    extern "C" fn carry_on(_: *const c_void, _: *const c_void, _: *const c_void, _: u32, _: usize) {
    }
    // SAFETY: the library is the system's and is never unloaded, and these are its functions' types.
    unsafe {
        let none = std::ptr::null_mut();
        let library = LoadLibraryExW(w!("ucrtbase.dll"), none, LOAD_LIBRARY_SEARCH_SYSTEM32);
        let find = |name: &CStr| GetProcAddress(library, name.as_ptr().cast());
        std::mem::transmute::<Address, SetHandler>(find(c"_set_invalid_parameter_handler")?)(
            carry_on,
        );
        Some(std::mem::transmute::<Address, Format>(find(c"strftime")?))
    }
});

/// `fields` must come from [`local`] or [`utc`]. `None` for a conversion that Windows lacks.
pub fn strftime(buffer: &mut [u8], pattern: &CStr, fields: &libc::tm) -> Option<usize> {
    let format = (*STRFTIME)?;
    // SAFETY: at most the buffer's length is written.
    let length =
        unsafe { format(buffer.as_mut_ptr().cast(), buffer.len(), pattern.as_ptr(), fields) };
    // No conversion gives 64 times its own length, so then it is not room that was lacking.
    (length > 0 || buffer.len() < pattern.count_bytes() * 64).then_some(length)
}
