//! POSIX extended regular expressions from the C library, the dialect of git's `:/text`.

use std::ffi::{CStr, CString};
use std::sync::OnceLock;

/// The locale that `LC_CTYPE` names. Null if there is none that can be used.
fn user_locale() -> libc::locale_t {
    let none = std::ptr::null_mut();
    // SAFETY: the name is a C string, and a null base asks for a new object. The name of its
    // encoding is read while it is this thread's locale. `nl_langinfo` need not be reentrant, but
    // this is its only use, and runs once.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), none);
        let previous = libc::uselocale(locale);
        let is_utf8 = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::uselocale(previous);
        // Other encodings need the C library's plug-ins, which crash a static executable.
        if is_utf8 || !super::IS_STATIC { locale } else { none }
    }
}

/// Run `work` with this thread's characters as `LC_CTYPE` says. `setlocale` would race with others.
fn in_user_locale<T>(work: impl FnOnce() -> T) -> T {
    static ADDRESS: OnceLock<usize> = OnceLock::new();
    let new = || user_locale() as usize;
    // SAFETY: the locale is never freed. If there is none, the null pointer changes nothing.
    let previous = unsafe { libc::uselocale(*ADDRESS.get_or_init(new) as libc::locale_t) };
    let value = work();
    // SAFETY: this is what the thread had before.
    unsafe { libc::uselocale(previous) };
    value
}

/// A compiled expression.
pub struct Regex(Box<libc::regex_t>);

impl Regex {
    /// `None` if `pattern` is invalid.
    pub fn new(pattern: &[u8]) -> Option<Self> {
        let pattern = CString::new(pattern).ok()?;
        // SAFETY: `regcomp` initialises the zeroed value, which is kept only if it succeeds.
        unsafe {
            let mut compiled = Box::new(std::mem::zeroed());
            let flags = libc::REG_EXTENDED | libc::REG_NOSUB;
            let status = in_user_locale(|| libc::regcomp(&mut *compiled, pattern.as_ptr(), flags));
            (status == 0).then(|| Self(compiled))
        }
    }

    /// Whether the text, up to its first NUL, holds a match.
    pub fn is_match(&self, text: &[u8]) -> bool {
        let terminated = [text, b"\0"].concat();
        // SAFETY: the expression is compiled, the text ends in NUL, and no captures are asked for.
        in_user_locale(|| unsafe {
            libc::regexec(&*self.0, terminated.as_ptr().cast(), 0, std::ptr::null_mut(), 0) == 0
        })
    }
}

impl Drop for Regex {
    fn drop(&mut self) {
        // SAFETY: the expression was compiled and is freed once.
        unsafe { libc::regfree(&mut *self.0) }
    }
}
