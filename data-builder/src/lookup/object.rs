//! Finds members in the text of a JSON object, without building its values.
//!
//! The text itself goes to the output, so the order of its keys and the digits of its numbers stay as they
//! are.

use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

/// A visitor that hands each member of an object to a function.
struct EachMember<F>(F);

impl<'a, F: FnMut(&str, &'a str)> Visitor<'a> for EachMember<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<(), A::Error> {
        while let Some((key, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            self.0(&text_of(key.get()), value.get());
        }
        Ok(())
    }
}

/// Calls `take` with the key and the JSON of each member. Fails if the text is not exactly one object.
pub fn each_member<'a>(object: &'a str, take: impl FnMut(&str, &'a str)) -> serde_json::Result<()> {
    let mut parser = serde_json::Deserializer::from_str(object);
    parser.deserialize_map(EachMember(take))?;
    parser.end()
}

/// Returns the text of a JSON string, or any other JSON as it is written.
pub fn text_of(json: &str) -> Cow<'_, str> {
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) if inside.contains('\\') => serde_json::from_str(json).map_or(inside.into(), Cow::Owned),
        Some(inside) => inside.into(),
        None => json.into(),
    }
}

/// Returns the JSON of an array's first element, `null` for an empty array, and any other JSON as it is.
pub fn first_element(json: &str) -> &str {
    let Some(elements) = json.strip_prefix('[') else { return json };
    let first = serde_json::Deserializer::from_str(elements).into_iter::<&RawValue>().next();
    first.and_then(Result::ok).map_or("null", RawValue::get)
}

/// How well a member fits a name. A later variant is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    OtherCase,
    Path,
    Key,
}

/// A search of one object for the value that a key or a dotted path names.
///
/// A key may have dots itself, as Zeek's `id.orig_h` does, so each key is tried as the whole name and as its
/// start. Of two members with the same key, the later counts, as it does for `jq`.
pub struct Search<'a, 'n> {
    name: &'n str,
    fit: Fit,
    /// The JSON of the best member so far.
    pub found: Option<&'a str>,
}

impl<'a, 'n> Search<'a, 'n> {
    /// Returns a search that has found nothing yet.
    pub fn new(name: &'n str) -> Search<'a, 'n> {
        Search { name, fit: Fit::OtherCase, found: None }
    }

    /// Considers one member of the object.
    pub fn consider(&mut self, key: &str, json: &'a str) {
        let Some((start, rest)) = self.name.split_at_checked(key.len()) else { return };
        if !start.eq_ignore_ascii_case(key) {
            return;
        }
        let (fit, found) = match rest.strip_prefix('.') {
            Some(path) => {
                let mut inner = Search::new(path);
                // A value that is no object has no members to find.
                let _ = each_member(json, |key, json| inner.consider(key, json));
                (Fit::Path, inner.found)
            }
            None => (Fit::Key, rest.is_empty().then_some(json)),
        };
        let fit = if start == key { fit } else { Fit::OtherCase };
        if found.is_some() && fit >= self.fit {
            (self.fit, self.found) = (fit, found);
        }
    }
}
