//! The parameters that every RDAP search takes: RFC 8977's paging and counting, and RFC 8982's field sets.

use super::{Cursor, Parameters, Refusal, Search, scope};
use crate::text::quote;

/// Which page of a search the client wants, and in how much detail.
#[derive(Debug)]
pub struct Options {
    /// Where to continue, or `None` for the first page.
    pub cursor: Option<Cursor>,
    /// Whether the client asked for the total number of results.
    pub count: bool,
    /// How much of each object to show.
    pub field_set: FieldSet,
    /// The text that binds a cursor to this search; see [`scope`].
    pub scope: String,
}

/// How much of each object a search shows (RFC 8982, 4), from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FieldSet {
    /// Only the handle or name, and the `self` link.
    Id,
    /// The same, with ranges, names and status.
    Brief,
    /// The whole object. This is the default.
    Full,
}

impl FieldSet {
    /// Every field set, from the smallest to the largest.
    pub const ALL: [FieldSet; 3] = [FieldSet::Id, FieldSet::Brief, FieldSet::Full];

    /// Returns the value of the `fieldSet` parameter that selects this set.
    pub fn name(self) -> &'static str {
        match self {
            FieldSet::Id => "id",
            FieldSet::Brief => "brief",
            FieldSet::Full => "full",
        }
    }
}

impl Options {
    /// Parses the options of a search. It refuses any `sort`, and a cursor that another search issued.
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
