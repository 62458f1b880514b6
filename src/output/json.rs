//! Building JSON from bytes. `docs/json.md` gives the schemas, which only ever gain fields.

use crate::git::date;
use crate::query::{Landed, Likely, Parent};
use bstr::ByteSlice;
use serde_json::{Map, Value};

/// An object, built field by field.
#[derive(Default)]
pub struct Object(Map<String, Value>);

impl Object {
    /// Add a field.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// JSON holds only Unicode, so other bytes also go, in hex, into a field beside it.
    pub fn with_text(self, key: &str, text: Option<&[u8]>) -> Self {
        let this = self.with(key, text.map(|text| text.to_str_lossy()));
        match text.filter(|text| !text.is_utf8()) {
            Some(text) => this.with(
                &format!("{key}_hex"),
                text.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
            ),
            None => this,
        }
    }

    /// Add a time and its zone in strict ISO 8601, or null if it cannot be written so.
    pub fn with_date(self, key: &str, date: Option<(u64, i32)>) -> Self {
        let text = date.and_then(|(time, zone)| {
            let mut text = Vec::new();
            date::Format::iso_strict().write(&mut text, time, zone).ok().map(|()| text)
        });
        self.with_text(key, text.as_deref())
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(object.0)
    }
}

impl From<&Landed> for Object {
    fn from(landed: &Landed) -> Self {
        Self::default()
            .with("how", landed.how.word())
            .with("commit", landed.at.to_string())
            .with_text("target", Some(&landed.target))
    }
}

impl From<&Parent> for Object {
    fn from(parent: &Parent) -> Self {
        Self::default()
            .with_text("name", Some(&parent.shown))
            .with_text("ref", parent.name.as_deref())
            .with("commit", parent.id.to_string())
            .with("long_lived", parent.is_long_lived)
    }
}

impl From<&Likely> for Object {
    fn from(likely: &Likely) -> Self {
        Self::default()
            .with("commit", likely.at.to_string())
            .with_text("target", Some(&likely.target))
    }
}

/// An array with each object on a line of its own, and no final newline.
pub fn array(objects: impl IntoIterator<Item = Object>) -> String {
    let lines: Vec<_> = objects.into_iter().map(|object| Value::from(object).to_string()).collect();
    if lines.is_empty() { "[]".into() } else { format!("[\n{}\n]", lines.join(",\n")) }
}
