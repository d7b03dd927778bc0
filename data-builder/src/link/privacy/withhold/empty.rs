//! Says what is left of a withheld record: the resource itself, with its country, status and dates.
//!
//! The patterns name every field, so a new one does not compile until it is either kept or emptied.

use rdap_edge::record::{
    Aspa, Body, Card, Certificate, Contact, Domain, Entity, Publication, Record, Redactions, Registration,
    Roa,
};

/// Removes all names and contact details from a record, and marks it. It keeps only the contacts that
/// `is_withheld` accepts, since the card of any other would tell who is behind the record.
pub fn empty(record: &mut Record, is_withheld: impl Fn(&Contact) -> bool) {
    let Record {
        body,
        contacts,
        remarks,
        links,
        port43,
        is_suppressed,
        remarks_redacted,
        maintainer_is_holder,
        handle: _,
        source: _,
        other_sources: _,
        status: _,
        related: _,
        events: _,
        language: _,
        members_redacted: _,
        is_withheld: _,
        is_pool: _,
        shadowed: _,
    } = record;
    contacts.retain(|contact| !contact.is_fallback && is_withheld(contact));
    (*remarks, *links, *port43, *remarks_redacted, *maintainer_is_holder) = Default::default();
    *is_suppressed = true;
    match body {
        Body::Network(registration) | Body::Autnum(registration) => {
            let Registration { name, range: _, kind: _, country: _, parent: _ } = registration;
            name.clear();
        }
        // A nameserver's name often has that of its owner in it.
        Body::Domain(Domain { nameservers, name: _, ds: _, keys: _, network: _ }) => nameservers.clear(),
        Body::Nameserver(_) => {}
        Body::Entity(Entity { card, public_ids, networks: _, autnums: _, is_registry: _ }) => {
            // Declaring every detail as removed does not tell which the card had.
            let redacted = Redactions {
                email: true,
                phone: true,
                address: true,
                name: true,
                public_ids: true,
                on_request: true,
            };
            *card = Card { kind: card.kind, redacted, ..Card::default() };
            public_ids.clear();
        }
        Body::Roa(Roa { publication, origin: _, prefixes: _ })
        | Body::Aspa(Aspa { publication, customer: _, providers: _ }) => empty_publication(publication),
        Body::Certificate(certificate) => {
            let Certificate {
                publication,
                subject,
                issuer: _,
                serial_number: _,
                signature_algorithm: _,
                key_algorithm: _,
                public_key: _,
                key_identifier: _,
                resources: _,
            } = &mut **certificate;
            empty_publication(publication);
            subject.clear();
        }
    }
}

/// A repository is often named after its owner, so the URIs go too.
fn empty_publication(publication: &mut Publication) {
    let Publication { name, uri, notification_uri, digests: _, not_before: _, not_after: _, rpki_type: _ } =
        publication;
    (*name, *uri, *notification_uri) = Default::default();
}
