//! Parses a top-level JSON object, as far as a reader needs it.
//!
//! A [`Document`] finds only the members of the object, and leaves their values as text. That is enough to
//! recognise a format. A reader then parses one member, the whole object, or each [`Element`] of a large
//! array by itself.
//!
//! A tree of JSON takes many times the memory of its text. So before a large text is parsed, each large array
//! or object in it that no reader looks into is replaced by null. A reader that starts to look into a new one
//! must add its name to [`READ_MEMBERS`].

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use rdap_edge::response::BULK_EXTRAS;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;
use serde_json::value::RawValue;

use super::lines::{clean, count_newlines};
use crate::limits;

/// The length past which a text is pruned and counted before it is parsed. As a tree, a text takes up to
/// forty times its bytes.
const LARGE_BYTES: usize = 64 << 10;
/// The names of the arrays and objects that a reader looks into, and that may be large.
const READ_MEMBERS: [&str; 32] = [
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
    "ranges",
    BULK_EXTRAS,
    "redacted",
    "remarks",
    "roaIps",
    "roles",
    "secureDNS",
    "services",
    "source",
    "sources",
    "undelegated",
    "v4",
    "v6",
    "vcardArray",
];

/// One top-level object. Its members stay text until they are needed, since an export of the
/// global RPKI would take gigabytes as a tree.
pub struct Document<'a> {
    text: &'a str,
    /// The number of the line on which the object starts.
    pub line: u64,
    members: BTreeMap<String, &'a RawValue>,
}

impl<'a> Document<'a> {
    /// Finds the members of the object in `text`. It is an error if the text is malformed or no object.
    pub fn parse(text: &'a str, line: u64) -> serde_json::Result<Document<'a>> {
        Ok(Document { text, line, members: serde_json::from_str(text)? })
    }

    /// Returns the names of the members, in sorted order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    /// Returns whether the object has a member of this name, whatever its value.
    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// Parses one member. The result is null if there is no such member, or if it cannot be parsed.
    pub fn member(&self, name: &str) -> Value {
        self.members
            .get(name)
            .and_then(|raw| serde_json::from_str(&without_unread(raw.get())).ok())
            .unwrap_or_default()
    }

    /// Parses the whole object as one record, as [`object`] does.
    pub fn whole(&self) -> Result<Value> {
        object(self.text)
    }

    /// Returns the elements of an array member, unparsed. A member that is absent or null has none.
    pub fn elements(&self, name: &str) -> Result<Vec<Element<'a>>> {
        let Some(array) = self.members.get(name) else { return Ok(Vec::new()) };
        let elements: Option<Vec<&RawValue>> =
            serde_json::from_str(array.get()).ok().with_context(|| format!("`{name}` is not an array"))?;
        let (mut line, mut counted) = (self.line, 0);
        // Each element is a slice of the document's text, so its address gives its offset.
        let locate = |element: &'a RawValue| {
            let offset = element.get().as_ptr().addr() - self.text.as_ptr().addr();
            line += count_newlines(&self.text.as_bytes()[std::mem::replace(&mut counted, offset)..offset]);
            Element { line, text: element.get() }
        };
        Ok(elements.unwrap_or_default().into_iter().map(locate).collect())
    }
}

/// One element of an array in a [`Document`].
pub struct Element<'a> {
    /// The number of the line on which the element starts.
    pub line: u64,
    /// The element's JSON.
    pub text: &'a str,
}

/// Parses one record, as a tree or as a struct. Large members that no reader knows become null, so that they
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

/// Returns the length in bytes of the value that a text starts with, or of the whole text if that is
/// malformed.
fn value_length(text: &str) -> usize {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    if let Some(Ok(_)) = values.next() { values.byte_offset() } else { text.len() }
}

/// Replaces by null each large array or object, at any depth, whose name is not in [`READ_MEMBERS`].
fn without_unread(text: &str) -> Cow<'_, str> {
    if text.len() <= LARGE_BYTES {
        return text.into();
    }
    let (mut kept, mut rest) = (String::new(), text);
    // The scan goes from string to string. One that is followed by a colon is the name of a member.
    while let Some(start) = rest.find('"') {
        let (before, after) = rest.split_at(start + value_length(&rest[start..]));
        kept.push_str(before);
        rest = after;
        let member = after
            .trim_start()
            .strip_prefix(':')
            .map(str::trim_start)
            .filter(|value| value.starts_with(['[', '{']));
        if let Some(member) = member.filter(|_| !READ_MEMBERS.contains(&before[start..].trim_matches('"'))) {
            let (value, after) = member.split_at(value_length(member));
            kept.extend([":", if value.len() > LARGE_BYTES { "null" } else { value }]);
            rest = after;
        }
    }
    (kept + rest).into()
}

/// Returns a string or a number as cleaned text, with `24.0` as `24`. Any other value gives an empty string.
pub fn text(value: &Value) -> String {
    match value {
        Value::String(text) => clean(text),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        _ => String::new(),
    }
}

/// Returns the elements of an array. Any other value has none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn members_are_found_by_name_and_elements_know_their_lines() {
        let document = Document::parse("{\"b\": 1, \"a\": [\n{},\n\n[2]], \"c\": null}", 10).unwrap();
        assert_eq!(document.names().collect::<Vec<_>>(), ["a", "b", "c"]);
        assert_eq!([document.member("b"), document.member("d")], [json!(1), Value::Null]);
        let elements = document.elements("a").unwrap();
        let located: Vec<_> = elements.iter().map(|element| (element.line, element.text)).collect();
        assert_eq!(located, [(11, "{}"), (13, "[2]")]);
        assert!(document.elements("c").unwrap().is_empty() && document.elements("d").unwrap().is_empty());
        assert_eq!(document.elements("b").err().unwrap().to_string(), "`b` is not an array");
    }

    #[test]
    fn only_large_members_that_no_reader_uses_become_null() {
        let large = vec![0; LARGE_BYTES];
        let record = json!({"small": [1], "other": large, "entities": [{"other": large, "links": large}]});
        let pruned = json!({"small": [1], "other": null, "entities": [{"other": null, "links": large}]});
        assert!(object::<Value>(&record.to_string()).unwrap() == pruned);
    }

    #[test]
    fn the_last_of_a_repeated_member_counts_in_a_struct_too() {
        #[derive(serde::Deserialize)]
        struct Entry {
            asn: u32,
        }
        assert_eq!(object::<Entry>(r#"{"asn": 64496, "asn": 64497}"#).unwrap().asn, 64497);
    }

    #[test]
    fn a_record_must_be_an_object_of_at_most_a_million_values() {
        let error = |text: &str| object::<Value>(text).unwrap_err().to_string();
        assert_eq!(error("[]"), "the record is not a JSON object");
        let many = format!("{{\"links\":[{}0]}}", "0,".repeat(1_000_000));
        assert_eq!(error(&many), "the record has over 1000000 values, which is the limit");
    }

    #[test]
    fn strings_and_numbers_are_text_and_nothing_else_is() {
        let values = json!([" a\tb ", 240, 24.0, true, null, ["a"]]);
        assert_eq!(items(&values).iter().map(text).collect::<Vec<_>>(), ["a b", "240", "24", "", "", ""]);
    }
}
