//! The user and the machine. Windows knows a user, and the owner of a file, by a SID.

use super::check;
use super::fs::{canonicalize, open_entry};
use super::text::{narrowed, path_bytes};
use crate::base::sys::types::Account;
use bstr::BString;
use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::{null, null_mut};
use windows_sys::Win32::Foundation::{HANDLE, LocalFree};
use windows_sys::Win32::Security::Authentication::Identity::{
    EXTENDED_NAME_FORMAT, GetUserNameExW, NameDisplay, NameUserPrincipal,
};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, GetSecurityInfo, SE_FILE_OBJECT,
};
use windows_sys::Win32::Security::{
    CheckTokenMembership, GetLengthSid, GetTokenInformation, IsWellKnownSid, LookupAccountSidW,
    OWNER_SECURITY_INFORMATION, PSID, TOKEN_INFORMATION_CLASS, TOKEN_QUERY, TokenLinkedToken,
    TokenUser, WinBuiltinAdministratorsSid, WinWorldSid,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_OPEN_REPARSE_POINT, READ_CONTROL};
use windows_sys::Win32::System::SystemInformation::{
    COMPUTER_NAME_FORMAT, ComputerNameDnsFullyQualified, ComputerNameDnsHostname,
    GetComputerNameExW,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};
use windows_sys::Win32::System::WindowsProgramming::GetUserNameW;

/// A valid SID, which is made of 32-bit words.
#[derive(PartialEq)]
struct Sid(Vec<u32>);

impl Sid {
    /// # Safety
    /// `sid` must point to a valid SID.
    unsafe fn copy_of(sid: PSID) -> Self {
        // SAFETY: promised by the caller.
        Self(
            unsafe { std::slice::from_raw_parts(sid.cast(), GetLengthSid(sid) as usize / 4) }
                .into(),
        )
    }

    /// For calls that only read it.
    fn pointer(&self) -> PSID {
        self.0.as_ptr().cast_mut().cast()
    }

    fn of_user() -> io::Result<Self> {
        let mut answer = [0; 32];
        ask_own_token(TokenUser, &mut answer)?;
        // SAFETY: the answer starts with a pointer to the SID, which lies in its other words.
        Ok(unsafe { Self::copy_of(answer[0] as PSID) })
    }

    fn of_owner(path: &Path) -> io::Result<Self> {
        let file = open_entry(path, READ_CONTROL, FILE_FLAG_OPEN_REPARSE_POINT)?;
        let (mut owner, mut descriptor) = (null_mut(), null_mut());
        // SAFETY: the handle is open. `owner` points into `descriptor`, which is freed afterwards.
        unsafe {
            let (handle, wanted) = (file.as_raw_handle(), OWNER_SECURITY_INFORMATION);
            let (group, dacl, sacl) = (null_mut(), null_mut(), null_mut());
            let status = GetSecurityInfo(
                handle,
                SE_FILE_OBJECT,
                wanted,
                &mut owner,
                group,
                dacl,
                sacl,
                &mut descriptor,
            );
            let sid = (status == 0 && !owner.is_null()).then(|| Self::copy_of(owner));
            LocalFree(descriptor);
            sid.ok_or_else(|| io::Error::from_raw_os_error(status.cast_signed()))
        }
    }

    fn is(&self, well_known: i32) -> bool {
        // SAFETY: the SID is valid.
        unsafe { IsWellKnownSid(self.pointer(), well_known) != 0 }
    }

    /// What an administrator makes belongs to the group. It counts also in a shell that is not
    /// elevated, whose token is linked to the one that has the group.
    fn is_users(&self) -> bool {
        let has_group = |token: HANDLE| {
            let mut is_member = 0;
            // SAFETY: the token is open, or null for our own, and the SID is valid.
            unsafe { CheckTokenMembership(token, self.pointer(), &mut is_member) };
            is_member != 0
        };
        let linked_has_group = || {
            let mut answer = [0];
            ask_own_token(TokenLinkedToken, &mut answer).is_ok() && {
                // SAFETY: the answer is a new handle, which has no other owner.
                let linked = unsafe { OwnedHandle::from_raw_handle(answer[0] as HANDLE) };
                has_group(linked.as_raw_handle())
            }
        };
        Self::of_user().is_ok_and(|user| user == *self)
            || (self.is(WinBuiltinAdministratorsSid)
                && (has_group(null_mut()) || linked_has_group()))
    }

    /// Such as `S-1-5-32-544`.
    fn text(&self) -> String {
        let mut text = null_mut();
        // SAFETY: the SID is valid. The text ends in NUL, and is freed after it is copied.
        unsafe {
            if ConvertSidToStringSidW(self.pointer(), &mut text) == 0 {
                return "unknown".into();
            }
            let copy = narrowed(std::slice::from_raw_parts(text, libc::wcslen(text)));
            LocalFree(text.cast());
            copy
        }
    }

    /// Such as `BUILTIN/Administrators (S-1-5-32-544)`.
    fn describe(&self) -> String {
        let (mut name, mut domain, mut kind) = ([0; ROOM], [0; ROOM], 0);
        let (mut name_room, mut domain_room) = (ROOM as u32, ROOM as u32);
        // SAFETY: the SID is valid, and each buffer has the room that is given.
        let status = unsafe {
            LookupAccountSidW(
                null(),
                self.pointer(),
                name.as_mut_ptr(),
                &mut name_room,
                domain.as_mut_ptr(),
                &mut domain_room,
                &mut kind,
            )
        };
        match status {
            0 => format!("(inconvertible) ({})", self.text()),
            _ => format!("{}/{} ({})", narrowed(&domain), narrowed(&name), self.text()),
        }
    }
}

fn ask_own_token(class: TOKEN_INFORMATION_CLASS, answer: &mut [usize]) -> io::Result<()> {
    let (mut token, room, mut used) = (null_mut(), size_of_val(answer) as u32, 0);
    // SAFETY: the new handle has no other owner, and at most `room` bytes are written.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let token = OwnedHandle::from_raw_handle(token);
        let start = answer.as_mut_ptr().cast();
        check(GetTokenInformation(token.as_raw_handle(), class, start, room, &mut used))
    }
}

/// The user whose rights we have, as a part of a file's name.
pub fn id() -> String {
    Sid::of_user().map_or("unknown".into(), |sid| sid.text())
}

/// Nobody gives files away here: new ones take their rights from their directory.
pub fn is_root() -> bool {
    false
}

/// Whether `path` is the user's. On FAT, where all files are everyone's, it is.
pub fn owns(path: &Path) -> bool {
    Sid::of_owner(path).is_ok_and(|owner| owner.is_users() || owner.is(WinWorldSid))
}

/// The same as `safe.directory` means it. The home directory counts, whoever set it up, and FAT
/// does not. The error is what git says of the two users.
pub fn owns_repository(path: &Path) -> Result<(), BString> {
    let is_home = || {
        let home = std::env::var_os("HOME").and_then(|home| canonicalize(home.as_ref()).ok());
        home.is_some_and(|home| home == path)
    };
    let said = match (Sid::of_owner(path), Sid::of_user()) {
        (Ok(owner), _) if owner.is_users() => return Ok(()),
        _ if is_home() => return Ok(()),
        (Ok(owner), _) if owner.is(WinWorldSid) => {
            "is on a file system that does not record ownership".into()
        }
        (Ok(owner), Ok(user)) => format!(
            "is owned by:\n\t{}\nbut the current user is:\n\t{}",
            owner.describe(),
            user.describe()
        ),
        (Err(error), _) | (_, Err(error)) => {
            format!("has an owner that cannot be checked: {}", super::fs::describe(&error))
        }
    };
    Err([b"'", &*path_bytes(path), b"' ", said.as_bytes(), b"\n"].concat().into())
}

/// More than any name of a user or a host needs.
const ROOM: usize = 1024;

/// The text that `ask` writes, given a buffer and its size, unless it fails or writes none.
fn name_from(ask: impl FnOnce(*mut u16, &mut u32) -> bool) -> Option<BString> {
    let mut buffer = [0; ROOM];
    let is_given = ask(buffer.as_mut_ptr(), &mut (ROOM as u32));
    Some(narrowed(&buffer)).filter(|name| is_given && !name.is_empty()).map(BString::from)
}

/// The user.
pub fn account() -> Option<Account> {
    let named = |form: EXTENDED_NAME_FORMAT| {
        // SAFETY: the buffer has the room that is given.
        name_from(|buffer, room| unsafe { GetUserNameExW(form, buffer, room) })
    };
    Some(Account {
        // SAFETY: as above.
        login: name_from(|buffer, room| unsafe { GetUserNameW(buffer, room) } != 0)?,
        full_name: named(NameDisplay).unwrap_or("unknown".into()),
        email: named(NameUserPrincipal),
    })
}

/// Git does not expand `~user` here.
pub fn home_of(_user: &[u8]) -> Option<BString> {
    None
}

fn computer_name(form: COMPUTER_NAME_FORMAT) -> Option<BString> {
    // SAFETY: the buffer has the room that is given.
    name_from(|buffer, room| unsafe { GetComputerNameExW(form, buffer, room) } != 0)
}

/// This machine's own idea of its name.
pub fn host_name() -> Option<BString> {
    computer_name(ComputerNameDnsHostname)
}

/// The same with its domain. `host` is [`host_name`].
pub fn canonical_host_name(_host: &[u8]) -> Option<BString> {
    computer_name(ComputerNameDnsFullyQualified)
}
