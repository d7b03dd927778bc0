//! The string indexes, and the terms under which each lists a record.
//!
//! The builder indexes [`Record::terms`], and a search checks its results with the same function.

use super::{Body, Class, Record};
use crate::resource::DomainName;
use crate::text::fold;

/// The longest handle, and the most of any term that an index keeps.
pub const MAX_TERM_BYTES: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Handle,
    Name,
    /// The name backwards, for patterns such as `*.2.0.192.in-addr.arpa`.
    NameSuffix,
    /// The handles of the object's entities.
    Contact,
    Email,
    Nameserver,
    NameserverSuffix,
    /// The addresses of a nameserver, or of a domain's nameservers.
    Address,
    Digest,
    /// A ROA's origin, or an ASPA's providers.
    Asn,
    Issuer,
    Subject,
    KeyIdentifier,
}

impl Field {
    /// The indexes of a class. Entities are stored by handle, so they need none for that.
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

    /// Part of the name under which its indexes are stored.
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

    /// How much of a term the index keeps. Digests do not compress, and their start is enough.
    pub fn indexed_bytes(self) -> usize {
        if self == Field::Digest { 16 } else { MAX_TERM_BYTES }
    }

    /// Whether a term of the index could be the start of a longer one.
    pub fn may_have_clipped(self, term: &[u8]) -> bool {
        term.len() + char::MAX.len_utf8() > self.indexed_bytes()
    }
}

impl Record {
    /// The folded values of a field, in no order and perhaps repeated.
    pub fn terms(&self, field: Field) -> Vec<String> {
        let backwards = |field| self.terms(field).iter().map(|term| term.chars().rev().collect()).collect();
        let mut terms: Vec<String> = match (field, &self.body) {
            (Field::Handle, Body::Roa(_)) if !self.has_own_handle() => Vec::new(),
            (Field::Handle, _) => vec![fold(&self.handle())],
            (Field::Contact, _) => self.contacts.iter().map(|contact| fold(&contact.handle)).collect(),
            (Field::NameSuffix, _) => backwards(Field::Name),
            (Field::NameserverSuffix, _) => backwards(Field::Nameserver),
            (Field::Name, Body::Network(it) | Body::Autnum(it)) => vec![fold(&it.name)],
            (Field::Name, Body::Domain(domain)) => spellings(&domain.name).collect(),
            (Field::Name, Body::Nameserver(host)) => spellings(&host.name).collect(),
            (_, Body::Entity(entity)) => entity.card.terms(field),
            (Field::Name, _) => self.publication().iter().map(|it| fold(&it.name)).collect(),
            (Field::Nameserver, Body::Domain(domain)) => {
                domain.nameservers.iter().flat_map(|host| spellings(&host.name)).collect()
            }
            (Field::Address, Body::Domain(domain)) => {
                domain.nameservers.iter().flat_map(|host| &host.addresses).map(ToString::to_string).collect()
            }
            (Field::Address, Body::Nameserver(host)) => {
                host.addresses.iter().map(ToString::to_string).collect()
            }
            (Field::Digest, _) => {
                self.publication().iter().flat_map(|it| &it.digests).map(|it| hex::encode(&it.0)).collect()
            }
            (Field::Asn, Body::Roa(roa)) => vec![roa.origin.to_string()],
            (Field::Asn, Body::Aspa(aspa)) => aspa.providers.iter().map(ToString::to_string).collect(),
            (Field::Issuer, Body::Certificate(it)) => vec![fold(&it.issuer)],
            (Field::Subject, Body::Certificate(it)) => vec![fold(&it.subject)],
            (Field::KeyIdentifier, Body::Certificate(it)) => vec![hex::encode(&it.key_identifier)],
            _ => Vec::new(),
        };
        terms.retain(|term| !term.is_empty());
        terms
    }
}

impl super::Card {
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

fn spellings(name: &DomainName) -> impl Iterator<Item = String> {
    std::iter::once(name.as_str().to_owned()).chain(name.unicode().as_deref().map(fold))
}
