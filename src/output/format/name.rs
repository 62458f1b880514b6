//! Ref names, whole, shortened or stripped.

use super::atom::NameStyle;
use crate::base::Result;
use crate::git::repo::Repo;
use crate::git::revision;
use bstr::ByteSlice;

/// Append `name` in the given style.
pub(super) fn write_name(
    repo: &Repo,
    name: &[u8],
    style: NameStyle,
    out: &mut Vec<u8>,
) -> Result<()> {
    // A negative count says how many parts to leave.
    let to_strip = |count: i32| {
        usize::try_from(count).unwrap_or_else(|_| {
            name.split_str("/").count().saturating_sub(count.unsigned_abs() as usize)
        })
    };
    out.extend_from_slice(match style {
        NameStyle::Full => name,
        NameStyle::Short => revision::shorten(repo, name)?,
        NameStyle::StripLeft(count) => name
            .splitn(to_strip(count) + 1, |&byte| byte == b'/')
            .nth(to_strip(count))
            .unwrap_or_default(),
        NameStyle::StripRight(count) => name
            .rsplitn(to_strip(count) + 1, |&byte| byte == b'/')
            .nth(to_strip(count))
            .unwrap_or_default(),
    });
    Ok(())
}
