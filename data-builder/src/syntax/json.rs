//! One top-level JSON object, and the values in it.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::Value;
use serde_json::value::RawValue;

use super::lines::{clean, count_newlines};

/// One top-level object. Its members stay text until they are needed, since an export of the
/// global RPKI would take gigabytes as a tree.
pub struct Document<'a> {
    text: &'a str,
    pub line: u64,
    members: BTreeMap<String, &'a RawValue>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, line: u64) -> serde_json::Result<Document<'a>> {
        Ok(Document { text, line, members: serde_json::from_str(text)? })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// Null if there is no such member.
    pub fn member(&self, name: &str) -> Value {
        self.members.get(name).and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or_default()
    }

    pub fn whole(&self) -> Result<Value> {
        serde_json::from_str(self.text).with_context(|| format!("line {}", self.line))
    }

    /// The elements of an array member. None if there is no such member.
    pub fn elements(&self, name: &str) -> Result<Vec<Element<'a>>> {
        let Some(array) = self.members.get(name) else { return Ok(Vec::new()) };
        let elements: Option<Vec<&RawValue>> =
            serde_json::from_str(array.get()).ok().with_context(|| format!("`{name}` is not an array"))?;
        let (mut line, mut counted) = (self.line, 0);
        let locate = |element: &'a RawValue| {
            let offset = element.get().as_ptr().addr() - self.text.as_ptr().addr();
            line += count_newlines(&self.text.as_bytes()[std::mem::replace(&mut counted, offset)..offset]);
            Element { line, text: element.get() }
        };
        Ok(elements.unwrap_or_default().into_iter().map(locate).collect())
    }
}

pub struct Element<'a> {
    pub line: u64,
    pub text: &'a str,
}

/// A string, or a number as one, cleaned. Empty for anything else.
pub fn text(value: &Value) -> String {
    match value {
        Value::String(text) => clean(text),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        _ => String::new(),
    }
}

/// The elements of an array. None for anything else.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
