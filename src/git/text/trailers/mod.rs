//! `%(trailers)`: the `Key: value` lines that end a message, as git-interpret-trailers(1) defines
//! them.
//!
//! gix's parser takes no settings (separators, keys, the comment string), always unfolds values and
//! drops the lines between trailers, all of which this atom must respect.

mod entries;
mod options;
mod paragraph;
mod settings;
#[cfg(test)]
mod tests;

pub use options::TrailerOptions;
pub use settings::TrailerSettings;

use super::message::Message;
use super::until_nul;
use crate::base::bytes::{trim_end, trim_start};
use bstr::ByteSlice;
use entries::TrailerEntry;

/// Append the trailers of `message`. Without options they are copied as they stand.
pub fn write(
    message: &Message,
    options: &TrailerOptions,
    settings: &TrailerSettings,
    out: &mut Vec<u8>,
) {
    let block = paragraph::trailer_block(message.without_signature(), settings);
    if *options == TrailerOptions::default() {
        return out.extend_from_slice(block);
    }
    let mut text = Vec::new();
    for entry in entries::split(block, settings).filter(|entry| options.selects(entry)) {
        if let Some(separator) = options.separator.as_ref().filter(|_| !text.is_empty()) {
            text.extend_from_slice(separator);
        }
        match entry {
            TrailerEntry::Trailer { key, value } => {
                write_trailer(key, value, options, settings, &mut text)
            }
            TrailerEntry::Other(line) => {
                text.extend_from_slice(line);
                if options.separator.is_some() {
                    text.truncate(trim_end(&text).len());
                }
            }
        }
        if options.separator.is_none() {
            text.push(b'\n');
        }
    }
    // A separator can hold a NUL, where git's text ends.
    out.extend_from_slice(until_nul(&text));
}

fn write_trailer(
    key: &[u8],
    value: &[u8],
    options: &TrailerOptions,
    settings: &TrailerSettings,
    out: &mut Vec<u8>,
) {
    if !options.value_only {
        out.extend_from_slice(key);
    }
    if !options.value_only && !options.key_only {
        match &options.key_value_separator {
            Some(separator) => out.extend_from_slice(separator),
            None => out.extend(settings.separator_after(key).iter().flat_map(|&sign| [sign, b' '])),
        }
    }
    if options.key_only {
        return;
    }
    if options.unfold {
        let lines = value.split_str("\n").map(trim_start).filter(|line| !line.is_empty());
        out.extend(bstr::join(" ", lines));
    } else {
        out.extend_from_slice(value);
    }
}
