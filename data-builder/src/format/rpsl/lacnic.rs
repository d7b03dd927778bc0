//! LACNIC's dialect: the holder is named inside each object, and `inetrev:` delegates reverse DNS.

use rdap_edge::record::{Body, Card, Contact, Entity, Record, Roles};
use rdap_edge::text::fold;
use sha2::{Digest, Sha256};

use super::dns::Delegation;
use super::token::{first_token, token};
use crate::format::sink::Sink;
use crate::format::value;
use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

pub fn is_dialect(attributes: &Attributes) -> bool {
    attributes.iter().any(|(name, _)| matches!(name, "ownerid" | "owner-c" | "inetnum-up" | "inetrev"))
}

/// Makes the owner the record's first registrant, and returns the owner's own record.
pub fn owner(record: &mut Record, attributes: &Attributes) -> Option<Record> {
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
    // One of the contacts may be the owner too.
    std::mem::take(&mut record.contacts).into_iter().for_each(|contact| record.add_contact(contact));
    let entity = Entity { card: Card { name, ..Card::default() }, ..Entity::default() };
    Some(Record::new(Body::Entity(entity), &record.source).with_handle(handle))
}

/// The zones of each `inetrev:`, whose nameservers follow it. `None` if there is no such line.
pub fn zones(network: &Record, attributes: &Attributes, sink: &mut dyn Sink) -> Option<Vec<Record>> {
    attributes.first("inetrev")?;
    let lines: Vec<_> = attributes.iter().collect();
    let mut zones = Vec::new();
    for group in lines.chunk_by(|_, next| next.0 != "inetrev") {
        let [("inetrev", prefix), rest @ ..] = group else { continue };
        if let Some(range) = sink.or_warn("inetrev", value::ip_range(&token(prefix))) {
            zones.extend(Delegation::parse(rest.iter().copied(), sink).zones(range, network));
        }
    }
    Some(zones)
}
