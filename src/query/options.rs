//! The parameters that every search takes: RFC 8977's paging and RFC 8982's field sets.

use super::{Cursor, Parameters, Refusal, Search, scope};
use crate::text::quote;

#[derive(Debug)]
pub struct Options {
    pub cursor: Option<Cursor>,
    pub count: bool,
    pub field_set: FieldSet,
    /// What binds a cursor to this search.
    pub scope: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FieldSet {
    Id,
    Brief,
    Full,
}

impl FieldSet {
    pub const ALL: [FieldSet; 3] = [FieldSet::Id, FieldSet::Brief, FieldSet::Full];

    pub fn name(self) -> &'static str {
        match self {
            FieldSet::Id => "id",
            FieldSet::Brief => "brief",
            FieldSet::Full => "full",
        }
    }
}

impl Options {
    pub fn parse(search: &Search, parameters: &Parameters) -> Result<Options, Refusal> {
        let refuse = |name: &str, value: &str, expected: &str| {
            Refusal::bad_request(format!("{name} is {}, but {expected}.", quote(value)))
        };
        if let Some(sort) = parameters.get("sort")? {
            return Err(refuse("sort", sort, "each search has one fixed order, and no property is sortable"));
        }
        let count = match parameters.get("count")?.map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "yes" | "1") => true,
            Some("false" | "no" | "0") | None => false,
            Some(other) => return Err(refuse("count", other, "must be true or false")),
        };
        let field_set = match parameters.get("fieldSet")? {
            None => FieldSet::Full,
            Some(name) => (FieldSet::ALL.into_iter().find(|set| set.name() == name))
                .ok_or_else(|| refuse("fieldSet", name, "must be id, brief or full"))?,
        };
        let scope = scope::of_search(search);
        let cursor = parameters.get("cursor")?.map(|text| Cursor::decode(text, &scope)).transpose()?;
        Ok(Options { cursor, count, field_set, scope })
    }
}
