//! Patches as text, in the format that `git apply` reads.

use crate::base::Result;
use crate::git::appearance::color::{self, RESET};
use crate::git::diff::patch::{FilePatch, FileVersion, LineRole, LineSpan, PatchBody, PatchHunk};
use crate::git::repo::Repo;
use crate::output::style;
use crate::output::terminal::Screen;
use bstr::{BString, ByteSlice};

/// The colour of each kind of line, empty for none.
#[derive(Default)]
struct Colors {
    meta: Vec<u8>,
    frag: Vec<u8>,
    context: Vec<u8>,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Colors {
    fn configured(repo: &Repo) -> Result<Self> {
        let slot = |name: &str, usual: &str| {
            let spec = repo.config.text(format!("color.diff.{name}"))?.unwrap_or(usual.as_bytes());
            color::parse(spec)
                .ok_or_else(|| fatal!("invalid color '{}' in color.diff.{}", spec, name))
        };
        Ok(Self {
            meta: slot("meta", "bold")?,
            frag: slot("frag", "cyan")?,
            context: slot("context", "")?,
            old: slot("old", "red")?,
            new: slot("new", "green")?,
        })
    }
}

struct Writer<'a> {
    repo: &'a Repo,
    colors: &'a Colors,
    /// Whether a terminal gets the text, and would obey its control characters.
    is_read: bool,
    quotes_non_ascii: bool,
    text: Vec<u8>,
}

/// The text of `patches`. For a program it is exact; for a person, control characters are spelt out.
pub fn render(repo: &Repo, patches: &[FilePatch], screen: Screen) -> Result<Vec<u8>> {
    let colors = &if screen.colored { Colors::configured(repo)? } else { Colors::default() };
    let quotes_non_ascii = repo.config.bool("core.quotepath")? != Some(false);
    let mut writer =
        Writer { repo, colors, is_read: screen.interactive, quotes_non_ascii, text: Vec::new() };
    patches.iter().try_for_each(|patch| writer.file(patch))?;
    Ok(writer.text)
}

impl Writer<'_> {
    fn file(&mut self, patch: &FilePatch) -> Result<()> {
        let (old, new) = (self.quoted("a/", &patch.path), self.quoted("b/", &patch.path));
        self.meta(bformat!("diff --git {} {}", old, new));
        self.versions(patch)?;
        let name = |name, version: Option<_>| version.map_or("/dev/null".into(), |_| name);
        let (old, new): (BString, BString) = (name(old, patch.old), name(new, patch.new));
        match &patch.body {
            PatchBody::Binary => {
                self.line(b"", &bformat!("Binary files {} and {} differ", old, new))
            }
            PatchBody::Hunks(hunks) if hunks.is_empty() => {}
            PatchBody::Hunks(hunks) => {
                // A tab tells where a name with a blank ends.
                let end = |name: &[u8]| if name.contains(&b' ') { "\t" } else { "" };
                self.meta(bformat!("--- {}{}", old, end(&old)));
                self.meta(bformat!("+++ {}{}", new, end(&new)));
                hunks.iter().for_each(|hunk| self.hunk(hunk));
            }
        }
        Ok(())
    }

    /// The lines about modes and ids.
    fn versions(&mut self, patch: &FilePatch) -> Result<()> {
        let mut same_mode = String::new();
        match (patch.old.map(|old| old.mode), patch.new.map(|new| new.mode)) {
            (Some(old), Some(new)) if old == new => same_mode = format!(" {old:06o}"),
            (Some(old), Some(new)) => {
                self.meta(format!("old mode {old:06o}"));
                self.meta(format!("new mode {new:06o}"));
            }
            (Some(old), None) => self.meta(format!("deleted file mode {old:06o}")),
            (None, Some(new)) => self.meta(format!("new file mode {new:06o}")),
            (None, None) => {}
        }
        let id = |side: Option<FileVersion>| side.map_or(self.repo.hash().null(), |it| it.id);
        let (old, new) = (id(patch.old), id(patch.new));
        // Given full ids, `git apply` takes a binary file from the repository.
        let shown = |id: gix::ObjectId| match patch.body {
            PatchBody::Binary => Ok(id.to_string().into_bytes()),
            PatchBody::Hunks(_) => self.repo.short_id(&id),
        };
        if old != new {
            let line = bformat!("index {}..{}{}", shown(old)?, shown(new)?, same_mode);
            self.meta(line);
        }
        Ok(())
    }

    fn hunk(&mut self, hunk: &PatchHunk) {
        let span = |LineSpan { start, count }| match count {
            1 => start.to_string(),
            _ => format!("{start},{count}"),
        };
        let colors = self.colors;
        self.line(&colors.frag, &bformat!("@@ -{} +{} @@", span(hunk.old), span(hunk.new)));
        for line in &hunk.lines {
            let (sign, color) = match line.role {
                LineRole::Context => (' ', &colors.context),
                LineRole::Removed => ('-', &colors.old),
                LineRole::Added => ('+', &colors.new),
            };
            let ended = line.text.strip_suffix(b"\n");
            self.line(color, &bformat!("{}{}", sign, ended.unwrap_or(&line.text)));
            if ended.is_none() {
                self.line(&colors.context, b"\\ No newline at end of file");
            }
        }
    }

    fn meta(&mut self, text: impl AsRef<[u8]>) {
        self.line(&self.colors.meta, text.as_ref());
    }

    fn line(&mut self, color: &[u8], text: &[u8]) {
        self.text.extend(color);
        if self.is_read {
            self.text.extend(spelt_out(text).as_bytes());
        } else {
            self.text.extend(text);
        }
        self.text.extend(if color.is_empty() { "" } else { RESET }.as_bytes());
        self.text.push(b'\n');
    }

    /// In C's quotes, if any byte needs them.
    fn quoted(&self, prefix: &str, path: &[u8]) -> BString {
        let mut escaped = Vec::new();
        for &byte in path {
            match byte {
                b'"' | b'\\' => escaped.extend([b'\\', byte]),
                b'\t' => escaped.extend(b"\\t"),
                b'\n' => escaped.extend(b"\\n"),
                _ if byte.is_ascii_control() || (self.quotes_non_ascii && !byte.is_ascii()) => {
                    escaped.extend(format!("\\{byte:03o}").as_bytes());
                }
                _ => escaped.push(byte),
            }
        }
        let quote = if escaped == path { "" } else { "\"" };
        bformat!("{}{}{}{}", quote, prefix, escaped, quote)
    }
}

/// `text` with all that a terminal would obey written as `^[`, `<U+009B>` or `<FF>`. Tabs stay.
pub fn spelt_out(text: &[u8]) -> String {
    let mut shown = String::new();
    for chunk in ByteSlice::utf8_chunks(text) {
        for letter in chunk.valid().chars() {
            if letter.is_ascii_control() && letter != '\t' {
                shown.extend(['^', char::from(letter as u8 ^ 0x40)]);
            } else if style::is_obeyed(letter) && letter != '\t' {
                shown += &format!("<U+{:04X}>", u32::from(letter));
            } else {
                shown.push(letter);
            }
        }
        shown.extend(chunk.invalid().iter().map(|byte| format!("<{byte:02X}>")));
    }
    shown
}
