//! The reverse searches (RFC 9536). One table drives routing, the help answer and result mappings.

use http::StatusCode;

use super::{Options, Parameters, Pattern, Refusal, Search};
use crate::record::Class;
use crate::text::quote;

const MAX_PREDICATES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    Handle,
    Email,
    Name,
    Role,
}

impl Property {
    pub fn name(self) -> &'static str {
        ["handle", "email", "fn", "role"][self as usize]
    }

    /// Whether searching by it can profile a person.
    pub fn is_personal(self) -> bool {
        matches!(self, Property::Email | Property::Name)
    }
}

#[derive(Debug)]
pub struct Predicate {
    pub property: Property,
    pub pattern: Pattern,
}

/// One registered reverse search.
#[derive(Clone, Copy)]
pub struct ReverseSearch {
    pub searchable: Class,
    pub related: Class,
    pub property: Property,
    pub path: &'static str,
}

/// Searchable types, related type, property, and its JSONPath as registered with IANA.
const TABLE: [(&[Class], Class, Property, &str); 6] = [
    (&Class::ALL, Class::Entity, Property::Name, "$.entities[*].vcardArray[1][?(@[0]=='fn')][3]"),
    (&Class::ALL, Class::Entity, Property::Handle, "$.entities[*].handle"),
    (&Class::ALL, Class::Entity, Property::Email, "$.entities[*].vcardArray[1][?(@[0]=='email')][3]"),
    (&Class::ALL, Class::Entity, Property::Role, "$.entities[*].roles"),
    (&[Class::Roa, Class::Certificate], Class::Network, Property::Handle, "$.handle"),
    (&[Class::Aspa, Class::Certificate], Class::Autnum, Property::Handle, "$.handle"),
];

impl ReverseSearch {
    pub fn all() -> impl Iterator<Item = ReverseSearch> {
        TABLE.into_iter().flat_map(|(classes, related, property, path)| {
            classes.iter().map(move |&searchable| ReverseSearch { searchable, related, property, path })
        })
    }
}

pub(super) fn parse(class: Class, related: &str, parameters: &Parameters) -> Result<Search, Refusal> {
    let unsupported = |what: &str| {
        let reason = format!("{} have no reverse search by {}. See help.", class.search_path(), quote(what));
        Refusal::new(StatusCode::NOT_IMPLEMENTED, reason)
    };
    let offered =
        || ReverseSearch::all().filter(|it| it.searchable == class && it.related.lookup_path() == related);
    let related = offered().next().ok_or_else(|| unsupported(related))?.related;

    let mut predicates = Vec::new();
    for (name, value) in parameters.iter().filter(|(name, _)| !Options::NAMES.contains(name)) {
        let property =
            offered().find(|it| it.property.name() == name).ok_or_else(|| unsupported(name))?.property;
        // An address has no spaces, so one here was an unescaped plus sign.
        let value =
            if property == Property::Email { value.trim().replace(' ', "+") } else { value.to_owned() };
        predicates.push(Predicate { property, pattern: Pattern::parse(&value)? });
    }
    if predicates.len() > MAX_PREDICATES {
        return Err(Refusal::bad_request(format!(
            "A reverse search takes {MAX_PREDICATES} predicates at most."
        )));
    }
    if predicates.iter().all(|predicate| predicate.property == Property::Role) {
        return Err(Refusal::bad_request(
            "A reverse search needs a predicate other than role, such as handle.",
        ));
    }
    // The first predicate drives the search, so put the one that is likely to match least there.
    predicates.sort_by_key(|Predicate { property, pattern }| {
        (*property == Property::Role, pattern.end.is_some(), usize::MAX - pattern.start.len(), *property)
    });
    Ok(Search::Reverse { class, related, predicates })
}
