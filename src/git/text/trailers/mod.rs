//! `%(trailers)`: the `Key: value` lines that end a message.

mod block;
mod options;
mod settings;
#[cfg(test)]
mod tests;

pub use options::Options;
pub use settings::Settings;

use super::message::Message;
use super::until_nul;
use crate::base::bytes::{trim, trim_end, trim_start};
use block::Entry;
use bstr::ByteSlice;

pub fn write(message: &Message, options: &Options, settings: &Settings, out: &mut Vec<u8>) {
    let block = block::find(message.without_signature(), settings);
    if *options == Options::default() {
        return out.extend_from_slice(block);
    }
    let mut text = Vec::with_capacity(block.len());
    for entry in block::entries(block, settings).filter(|entry| options.selects(entry)) {
        if let Some(separator) = options.separator.as_ref().filter(|_| !text.is_empty()) {
            text.extend_from_slice(separator);
        }
        match entry {
            Entry::Trailer { key, value } => {
                write_trailer(key, value, options, settings, &mut text)
            }
            Entry::Other(line) => {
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
    // A `%x00` in a separator ends the atom.
    out.extend_from_slice(until_nul(&text));
}

fn write_trailer(key: &[u8], value: &[u8], how: &Options, settings: &Settings, out: &mut Vec<u8>) {
    if !how.value_only {
        out.extend_from_slice(key);
    }
    if how.key_only {
        return;
    }
    if !how.value_only {
        if let Some(separator) = &how.key_value_separator {
            out.extend_from_slice(separator);
        } else if trim_end(key).last().is_some_and(|last| !settings.separators.contains(last)) {
            // A configured key may bring its own separator.
            out.extend(settings.separators.first());
            out.push(b' ');
        }
    }
    match how.unfold {
        true => out.extend_from_slice(trim(&unfold(value))),
        false => out.extend_from_slice(value),
    }
}

/// Turn each newline, with the white space after it, into one space.
fn unfold(mut value: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(value.len());
    while let Some((line, rest)) = value.split_once_str("\n") {
        out.extend_from_slice(line);
        out.push(b' ');
        value = trim_start(rest);
    }
    out.extend_from_slice(value);
    out
}
