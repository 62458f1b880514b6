//! What the steps of a case did, as text that is the same on every machine.
//!
//! | line | meaning |
//! |---|---|
//! | `$ <shell>` | a step |
//! | `> <text>`, `! <text>` | a line of its output, or of its errors |
//! | `? <status>` | how it ended, unless that was well |
//! | `+ <path>`, `- <path>`, `~ <path>` | a file or a ref that came, went or changed |
//! | `<n> + <text>`, `<n> - <text>` | under that, a line that came or went, with its number |
//!
//! In files, `#1234567` is a whole object id and `[TEST]` the usual person and time. `[HOME]`,
//! `[USER]` and `[EMAIL]` stand for what belongs to the machine.

use crate::support::contents::Contents;
use crate::support::{DATE, Sandbox, levelled};
use bstr::{BString, ByteSlice};
use similar::{Algorithm, ChangeTag};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::LazyLock;

/// What other commands keep for themselves, each release in its own way.
const NOT_OF_BRANCH: [&str; 6] =
    ["AUTO_MERGE", "COMMIT_EDITMSG", "FETCH_HEAD", "ORIG_HEAD", "rebase-apply", "rebase-merge"];

/// The names and the address that git falls back on for this user, each with its mask.
static FALLBACKS: LazyLock<Vec<(String, &str)>> = LazyLock::new(|| {
    let said = Sandbox::new("git init -q work && cd work && save one").sh(
        "unset GIT_COMMITTER_NAME GIT_COMMITTER_EMAIL
        git branch a && GIT_COMMITTER_NAME= git branch b
        git log -g --format=' %gn <%n<%ge>' a; git log -g --format=' %gn <' b",
    );
    said.lines().map(String::from).zip([" [USER] <", "<[EMAIL]>", " [USER] <"]).collect()
});

pub struct Transcript {
    pub text: String,
    home: String,
    files: BTreeMap<PathBuf, BString>,
    last_output: Vec<u8>,
}

impl Transcript {
    pub fn new(home: &Path, start: Contents) -> Self {
        let home = home.to_str().unwrap().into();
        Self { text: String::new(), home, files: start.files, last_output: Vec::new() }
    }

    pub fn add_remark(&mut self, remark: &str) {
        self.start_paragraph(&format!("# {remark}"));
    }

    pub fn add_step(&mut self, step: &str, output: &Output, after: Contents) {
        self.start_paragraph(&format!("$ {step}"));
        if output.stdout == self.last_output && output.stdout.lines().count() > 1 {
            self.text += "(the output of the step before)\n";
        } else {
            self.add_stream('>', &output.stdout);
        }
        self.last_output.clone_from(&output.stdout);
        self.add_stream('!', &levelled(&output.stderr));
        if !output.status.success() {
            writeln!(self.text, "? {}", output.status).unwrap();
        }
        let before = std::mem::take(&mut self.files);
        for path in BTreeSet::from_iter(before.keys().chain(after.files.keys())) {
            if !path.iter().any(|part| NOT_OF_BRANCH.iter().any(|name| part == *name)) {
                self.add_change(path, before.get(path), after.files.get(path));
            }
        }
        self.files = after.files;
    }

    fn start_paragraph(&mut self, line: &str) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        writeln!(self.text, "{gap}{line}").unwrap();
    }

    fn add_stream(&mut self, mark: char, bytes: &[u8]) {
        for line in bytes.lines_with_terminator() {
            let line = format!("{mark} {}", self.shown(line));
            writeln!(self.text, "{}", line.trim_end_matches(' ')).unwrap();
        }
    }

    fn add_change(&mut self, path: &Path, old: Option<&BString>, new: Option<&BString>) {
        if old == new {
            return;
        }
        let path = escaped(path.as_os_str().as_encoded_bytes());
        let Some(new) = new else { return writeln!(self.text, "- {path}").unwrap() };
        let mark = if old.is_some() { '~' } else { '+' };
        let lines = |text: &BString| -> Vec<String> {
            text.lines_with_terminator().map(|line| shortened(&self.shown(line))).collect()
        };
        let (old, new) = (old.map(lines).unwrap_or_default(), lines(new));
        if let [only] = &new[..] {
            return writeln!(self.text, "{mark} {path} = {only}").unwrap();
        }
        writeln!(self.text, "{mark} {path}").unwrap();
        let steps = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
        for change in steps.iter().flat_map(|step| step.iter_changes(&old, &new)) {
            let (mark, index) = match change.tag() {
                ChangeTag::Equal => continue,
                ChangeTag::Delete => ('-', change.old_index()),
                ChangeTag::Insert => ('+', change.new_index()),
            };
            let line = format!("{:4} {mark} {}", index.unwrap() + 1, change.value());
            writeln!(self.text, "{}", line.trim_end_matches(' ')).unwrap();
        }
    }

    /// A line without its newline, and with a mark if it had none or ends in white space.
    fn shown(&self, line: &[u8]) -> String {
        let mut text = match line.strip_suffix(b"\n") {
            Some(line @ [.., b' ' | b'\t']) => escaped(line) + "\\n",
            Some(line) => escaped(line),
            None => escaped(line) + "(no newline)",
        };
        // The space in front lets a mask start a word, even the first.
        text = format!(" {text}").replace(&self.home, "[HOME]");
        FALLBACKS.iter().fold(text, |text, (own, mask)| text.replace(own, mask)).split_off(1)
    }
}

/// Backslashes, control characters other than tabs, and bytes that are not UTF-8 are escaped.
fn escaped(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c == '\\' || c.is_ascii_control() && c != '\t' {
                true => write!(text, "{}", (c as u8).escape_ascii()).unwrap(),
                false => text.push(c),
            }
        }
        write!(text, "{}", chunk.invalid().escape_ascii()).unwrap();
    }
    text
}

fn shortened(line: &str) -> String {
    let is_digit = |c: char| matches!(c, '0'..='9' | 'a'..='f');
    let ids = line.split(|c| !is_digit(c)).filter(|word| matches!(word.len(), 40 | 64));
    let usual = line.replace(&format!("Test <test@example.com> {DATE}"), "[TEST]");
    ids.fold(usual, |line, id| line.replacen(id, &format!("#{}", &id[..7]), 1))
}
