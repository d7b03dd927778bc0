//! The reverse searches (RFC 9536). One table drives routing, the help answer and result mappings.

use http::StatusCode;

use super::{Parameters, Pattern, Predicate, Property, Refusal, Search};
use crate::record::Class;
use crate::text::quote;

const MAX_PREDICATES: usize = 16;

/// One registered reverse search.
#[derive(Clone, Copy)]
pub struct ReverseSearch {
    pub searchable: Class,
    pub related: Class,
    pub property: Property,
    pub path: &'static str,
}

impl ReverseSearch {
    /// Each with its JSONPath, as registered with IANA.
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

/// RFC 7480 ignores unknown parameters, and RFC 9536 refuses unsupported properties. To ignore a
/// property would widen the search, so a name counts as one if RDAP or jCard has it.
fn is_property(name: &str) -> bool {
    const MEMBERS: &str = "handle roles role status name type country lang port43 remarks events links entities \
        publicIds vcardArray objectClassName parentHandle startAddress endAddress ipVersion startAutnum endAutnum \
        ldhName unicodeName nsLdhName nsIp ip cidr autnum";
    const JCARD: &str = "fn n nickname kind org title email e-mail mail tel voice phone fax adr address street city \
        sp pc cc locality region postalCode geo tz url uid note contact-uri";
    MEMBERS.split(' ').chain(JCARD.split(' ')).any(|known| known.eq_ignore_ascii_case(name))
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
    for (name, value) in parameters.iter().filter(|(name, _)| is_property(name)) {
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
