//! Parses reverse searches (RFC 9536), such as `ips/reverse_search/entity?handle=X&role=abuse`.
//!
//! [`ReverseSearch::all`] is the one list of those that are offered. The parser, the help answer and the
//! property mappings in results all follow it.

use http::StatusCode;

use super::{Parameters, Pattern, Predicate, Property, Refusal, Search};
use crate::record::Class;
use crate::text::quote;

const MAX_PREDICATES: usize = 16;

/// One reverse search that the server offers.
#[derive(Clone, Copy)]
pub struct ReverseSearch {
    /// The class of the results.
    pub searchable: Class,
    /// The class of the related object that is tested.
    pub related: Class,
    /// The property of the related object that is tested.
    pub property: Property,
    /// The JSONPath of the property, as registered with IANA.
    pub path: &'static str,
}

impl ReverseSearch {
    /// Returns every reverse search that is offered, in the order of the help answer.
    pub fn all() -> impl Iterator<Item = ReverseSearch> {
        fn each(
            searchable: &[Class],
            related: Class,
            property: Property,
            path: &'static str,
        ) -> impl Iterator<Item = ReverseSearch> {
            searchable.iter().map(move |&searchable| ReverseSearch { searchable, related, property, path })
        }
        [
            each(&Class::ALL, Class::Entity, Property::Name, "$.entities[*].vcardArray[1][?(@[0]=='fn')][3]"),
            each(&Class::ALL, Class::Entity, Property::Handle, "$.entities[*].handle"),
            each(
                &Class::ALL,
                Class::Entity,
                Property::Email,
                "$.entities[*].vcardArray[1][?(@[0]=='email')][3]",
            ),
            each(&Class::ALL, Class::Entity, Property::Role, "$.entities[*].roles"),
            each(&[Class::Roa, Class::Certificate], Class::Network, Property::Handle, "$.handle"),
            each(&[Class::Aspa, Class::Certificate], Class::Autnum, Property::Handle, "$.handle"),
        ]
        .into_iter()
        .flatten()
    }
}

/// Returns whether a parameter is meant as a predicate. RFC 7480 ignores unknown parameters, but RFC 9536
/// refuses unsupported properties. To ignore a property would widen the search, so a name counts as one if
/// RDAP or jCard has it.
fn is_property(name: &str) -> bool {
    const MEMBERS: &str = "handle roles role status name type country lang port43 remarks events links \
        entities publicIds vcardArray objectClassName parentHandle startAddress endAddress ipVersion \
        startAutnum endAutnum ldhName unicodeName nsLdhName nsIp ip cidr autnum";
    const JCARD: &str = "fn n nickname kind org title email e-mail mail tel voice phone fax adr address \
        street city sp pc cc locality region postalCode geo tz url uid note contact-uri";
    MEMBERS.split(' ').chain(JCARD.split(' ')).any(|known| known.eq_ignore_ascii_case(name))
}

/// Parses a reverse search for objects of `class`. `related` is the last segment of the path. A related
/// class or a property that is not offered is refused with 501.
pub(super) fn parse(class: Class, related: &str, parameters: &Parameters) -> Result<Search, Refusal> {
    let unsupported = |what: &str| {
        let reason = format!("{} have no reverse search by {}. See help.", class.search_path(), quote(what));
        Refusal::new(StatusCode::NOT_IMPLEMENTED, reason)
    };
    let offered = || {
        ReverseSearch::all()
            .filter(|search| search.searchable == class && search.related.lookup_path() == related)
    };
    let related = offered().next().ok_or_else(|| unsupported(related))?.related;

    let mut predicates = Vec::new();
    for (name, value) in parameters.iter().filter(|(name, _)| is_property(name)) {
        let property = offered()
            .find(|search| search.property.name() == name)
            .ok_or_else(|| unsupported(name))?
            .property;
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
    // The first predicate drives the search, so put the one that is likely to match least there: an exact
    // value before a pattern, and a long one before a short one. The order is part of a cursor's scope.
    predicates.sort_by_key(|Predicate { property, pattern }| {
        (*property == Property::Role, pattern.end.is_some(), usize::MAX - pattern.start.len(), *property)
    });
    Ok(Search::Reverse { class, related, predicates })
}
