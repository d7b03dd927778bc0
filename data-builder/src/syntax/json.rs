//! One top-level JSON object, and the values in it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use rdap_edge::response::BULK_EXTRAS;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use serde_json::value::RawValue;

use super::lines::{clean, count_newlines};
use crate::limits;

/// As a tree, a text takes up to forty times its bytes. A shorter one is parsed without a look.
const LARGE_BYTES: usize = 64 << 10;
/// The arrays and objects that a reader looks into, and that may be large.
const READ_MEMBERS: [&str; 30] = [
    "autnums",
    "description",
    "digests",
    "dsData",
    "entities",
    "events",
    "ipAddresses",
    "ips",
    "ipv4",
    "ipv6",
    "keyData",
    "links",
    "nameServers",
    "nameservers",
    "networks",
    "providerAutnums",
    "providers",
    "publicIds",
    BULK_EXTRAS,
    "redacted",
    "remarks",
    "roaIps",
    "roles",
    "secureDNS",
    "services",
    "source",
    "sources",
    "v4",
    "v6",
    "vcardArray",
];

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
        self.members
            .get(name)
            .and_then(|raw| serde_json::from_str(&without_unread(raw.get())).ok())
            .unwrap_or_default()
    }

    pub fn whole(&self) -> Result<Value> {
        object(self.text)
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

/// One record, as a tree or as a struct. Large members that no reader knows are null, so that they
/// cost no memory.
pub fn object<T: DeserializeOwned>(text: &str) -> Result<T> {
    ensure!(text.trim_start().starts_with('{'), "the record is not a JSON object");
    let text = without_unread(text);
    let values = || memchr::memchr3_iter(b',', b'[', b'{', text.as_bytes()).count();
    ensure!(
        text.len() <= LARGE_BYTES || values() <= limits::JSON_VALUES,
        "the record has over {} values, which is the limit",
        limits::JSON_VALUES
    );
    // Of a repeated member, a tree keeps the last, where a struct would refuse it.
    Ok(serde_json::from_str(&text).or_else(|_| serde_json::from_value(serde_json::from_str(&text)?))?)
}

/// The bytes of the value that a text starts with, or all of them if it is malformed.
fn value_length(text: &str) -> usize {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    if let Some(Ok(_)) = values.next() { values.byte_offset() } else { text.len() }
}

fn without_unread(text: &str) -> Cow<'_, str> {
    if text.len() <= LARGE_BYTES {
        return text.into();
    }
    let (mut kept, mut rest) = (String::new(), text);
    while let Some(start) = rest.find('"') {
        let (before, after) = rest.split_at(start + value_length(&rest[start..]));
        kept.push_str(before);
        rest = after;
        let member =
            after.trim_start().strip_prefix(':').map(str::trim_start).filter(|it| it.starts_with(['[', '{']));
        if let Some(member) = member.filter(|_| !READ_MEMBERS.contains(&before[start..].trim_matches('"'))) {
            let (value, after) = member.split_at(value_length(member));
            kept.extend([":", if value.len() > LARGE_BYTES { "null" } else { value }]);
            rest = after;
        }
    }
    (kept + rest).into()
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
