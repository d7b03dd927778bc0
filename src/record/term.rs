//! The fields by which records can be searched, and the terms under which each field's index lists a record.
//!
//! The builder indexes [`Record::terms`], and a search checks its results with the same function, so the two
//! cannot disagree.

use super::{Body, Card, Class, Digest, Record};
use crate::resource::DomainName;
use crate::text::fold;

/// The most bytes of a term that an index keeps, which is also the length of the longest handle.
pub const MAX_TERM_BYTES: usize = 255;

/// A property of records that has an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    /// The object's handle. A single ROA payload is not indexed by it.
    Handle,
    /// The object's name. An entity may have several, and a domain name has its Unicode form too.
    Name,
    /// The name backwards, so that a pattern such as `*.2.0.192.in-addr.arpa` matches the start of a term.
    NameSuffix,
    /// The handles of the object's entities.
    Contact,
    /// The e-mail addresses of an entity.
    Email,
    /// The names of a domain's nameservers.
    Nameserver,
    /// The names of a domain's nameservers, backwards.
    NameserverSuffix,
    /// The addresses of a nameserver, or of a domain's nameservers.
    Address,
    /// The digests of an RPKI object, in hexadecimal.
    Digest,
    /// A ROA's origin, or an ASPA's providers.
    Asn,
    /// The issuer of a certificate.
    Issuer,
    /// The subject of a certificate.
    Subject,
    /// The subject key identifier of a certificate, in hexadecimal.
    KeyIdentifier,
}

impl Field {
    /// Returns the fields by which a class is indexed. Entities are stored by handle, so they need no index
    /// for that.
    pub fn of(class: Class) -> &'static [Field] {
        use Field::*;
        match class {
            Class::Network | Class::Autnum => &[Handle, Name, Contact],
            Class::Domain => &[Name, NameSuffix, Nameserver, NameserverSuffix, Address, Contact],
            Class::Nameserver => &[Name, NameSuffix, Address, Contact],
            Class::Entity => &[Name, Email, Contact],
            Class::Roa | Class::Aspa => &[Handle, Name, Digest, Asn, Contact],
            Class::Certificate => &[Handle, Digest, Issuer, Subject, KeyIdentifier, Contact],
        }
    }

    /// Returns the field's part of the name under which an index is stored, as in `ips by Name`.
    pub fn name(self) -> &'static str {
        match self {
            Field::Handle => "Handle",
            Field::Name => "Name",
            Field::NameSuffix => "NameSuffix",
            Field::Contact => "Contact",
            Field::Email => "Email",
            Field::Nameserver => "Nameserver",
            Field::NameserverSuffix => "NameserverSuffix",
            Field::Address => "Address",
            Field::Digest => "Digest",
            Field::Asn => "Asn",
            Field::Issuer => "Issuer",
            Field::Subject => "Subject",
            Field::KeyIdentifier => "KeyIdentifier",
        }
    }

    /// Returns the most bytes of a term that the index keeps. Digests do not compress, and their start is
    /// enough to find them.
    pub fn indexed_bytes(self) -> usize {
        if self == Field::Digest { 16 } else { MAX_TERM_BYTES }
    }

    /// Returns whether a term of the index could be the start of a longer one. Terms are cut between
    /// characters, so a cut one may be a few bytes short of the limit.
    pub fn may_have_clipped(self, term: &[u8]) -> bool {
        term.len() + char::MAX.len_utf8() > self.indexed_bytes()
    }
}

impl Record {
    /// Returns the record's folded terms for a field. None is empty, but they are in no order and may repeat.
    pub fn terms(&self, field: Field) -> Vec<String> {
        let backwards = |field| self.terms(field).iter().map(|term| term.chars().rev().collect()).collect();
        let mut terms: Vec<String> = match (field, &self.body) {
            (Field::Handle, Body::Roa(_)) if !self.has_own_handle() => Vec::new(),
            (Field::Handle, _) => vec![fold(&self.handle())],
            (Field::Contact, _) => self.contacts.iter().map(|contact| fold(&contact.handle)).collect(),
            (Field::NameSuffix, _) => backwards(Field::Name),
            (Field::NameserverSuffix, _) => backwards(Field::Nameserver),
            (Field::Name, Body::Network(registration) | Body::Autnum(registration)) => {
                vec![fold(&registration.name)]
            }
            (Field::Name, Body::Domain(domain)) => spellings(&domain.name).collect(),
            (Field::Name, Body::Nameserver(host)) => spellings(&host.name).collect(),
            (_, Body::Entity(entity)) => entity.card.terms(field),
            (Field::Name, _) => {
                self.publication().iter().map(|publication| fold(&publication.name)).collect()
            }
            (Field::Nameserver, Body::Domain(domain)) => {
                domain.nameservers.iter().flat_map(|host| spellings(&host.name)).collect()
            }
            (Field::Address, Body::Domain(domain)) => {
                domain.nameservers.iter().flat_map(|host| &host.addresses).map(ToString::to_string).collect()
            }
            (Field::Address, Body::Nameserver(host)) => {
                host.addresses.iter().map(ToString::to_string).collect()
            }
            (Field::Digest, _) => self
                .publication()
                .iter()
                .flat_map(|publication| &publication.digests)
                .map(|Digest(bytes)| hex::encode(bytes))
                .collect(),
            (Field::Asn, Body::Roa(roa)) => vec![roa.origin.to_string()],
            (Field::Asn, Body::Aspa(aspa)) => aspa.providers.iter().map(ToString::to_string).collect(),
            (Field::Issuer, Body::Certificate(certificate)) => vec![fold(&certificate.issuer)],
            (Field::Subject, Body::Certificate(certificate)) => vec![fold(&certificate.subject)],
            (Field::KeyIdentifier, Body::Certificate(certificate)) => {
                vec![hex::encode(&certificate.key_identifier)]
            }
            _ => Vec::new(),
        };
        terms.retain(|term| !term.is_empty());
        terms
    }
}

impl Card {
    /// Returns the card's folded names or e-mail addresses. It has no terms for any other field.
    pub fn terms(&self, field: Field) -> Vec<String> {
        match field {
            Field::Name if !self.name.is_empty() => [&self.name]
                .into_iter()
                .chain(self.other_names.iter().map(|name| &name.text))
                .map(|name| fold(name))
                .collect(),
            Field::Email => self.emails.iter().map(|email| fold(&email.address)).collect(),
            _ => Vec::new(),
        }
    }
}

/// Returns a domain name in ASCII, and in Unicode if it is internationalised.
fn spellings(name: &DomainName) -> impl Iterator<Item = String> {
    std::iter::once(name.as_str().to_owned()).chain(name.unicode().as_deref().map(fold))
}
