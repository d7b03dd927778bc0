//! LACNIC's dialect of RPSL.
//!
//! It has no organisation objects: each resource names its holder in `owner:` and `ownerid:`. It has no
//! domain objects either: a network lists its reverse delegations, each as an `inetrev:` with a prefix,
//! followed by the `nserver:` lines for that prefix.

use rdap_edge::record::{Body, Card, Contact, Entity, Record, Roles};
use rdap_edge::text::fold;
use sha2::{Digest, Sha256};

use super::dns::Delegation;
use super::token::{first_token, token};
use crate::format::sink::Sink;
use crate::format::value;
use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

/// Returns whether an object has an attribute that only LACNIC uses.
pub fn is_dialect(attributes: &Attributes) -> bool {
    attributes.iter().any(|(name, _)| matches!(name, "ownerid" | "owner-c" | "inetnum-up" | "inetrev"))
}

/// Makes a resource's owner its first registrant, and returns an entity for the owner. Returns `None` if
/// the record is no resource, or names no owner.
pub fn add_owner(record: &mut Record, attributes: &Attributes) -> Option<Record> {
    let country = &record.registration()?.country;
    let name = attributes.first("owner").map(clean).unwrap_or_default();
    let mut handle = first_token(attributes, "ownerid");
    if name.is_empty() && handle.is_empty() {
        return None;
    }
    // The public dump has no owner ids. A hash keeps one owner's resources together across builds.
    if handle.is_empty() {
        let hash = Sha256::digest(format!("{}\n{country}", fold(&name)));
        handle = format!("{}{}-LACNIC", value::INVENTED_OWNER, hex::encode_upper(&hash[..6]));
    }
    record.contacts.insert(0, Contact::new(&handle, Roles::REGISTRANT));
    // The owner may be one of the other contacts too. Adding them all again merges the two.
    std::mem::take(&mut record.contacts).into_iter().for_each(|contact| record.add_contact(contact));
    let entity = Entity { card: Card { name, ..Card::default() }, ..Entity::default() };
    Some(Record::new(Body::Entity(entity), &record.source).with_handle(handle))
}

/// Returns the reverse zones of all of a network's `inetrev:` attributes, or `None` if it has no such
/// attribute.
pub fn zones(network: &Record, attributes: &Attributes, sink: &mut dyn Sink) -> Option<Vec<Record>> {
    attributes.first("inetrev")?;
    let lines: Vec<_> = attributes.iter().collect();
    let mut zones = Vec::new();
    for group in lines.chunk_by(|_, &(name, _)| name != "inetrev") {
        let [("inetrev", prefix), rest @ ..] = group else { continue };
        if let Some(range) = sink.or_warn("inetrev", value::ip_range(&token(prefix))) {
            zones.extend(Delegation::parse(rest.iter().copied(), sink).zones(range, network));
        }
    }
    Some(zones)
}
