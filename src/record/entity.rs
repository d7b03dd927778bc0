//! Organisations, roles, people and maintainers.

use super::parts::PIECE_BYTES;
use super::{Handle, Link, Statuses};
use crate::resource::Range;
use crate::wire::{self, Raw, message, stored_as};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entity {
    pub card: Card,
    pub public_ids: Vec<PublicId>,
    pub networks: Holdings,
    pub autnums: Holdings,
    /// Its source marks it as an RIR or IANA.
    pub is_registry: bool,
}

message!(Entity { 1: card, 2: public_ids, 3: networks, 4: autnums, 5: is_registry });

/// The part of an entity that is shown inside other objects, and copied into their blocks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Card {
    pub kind: Kind,
    pub name: String,
    pub organisation: String,
    pub emails: Vec<Email>,
    pub phones: Vec<Phone>,
    /// Each is one postal address, its lines joined by newlines.
    pub addresses: Vec<String>,
    pub redacted: Redactions,
    /// The language tag of `name`.
    pub name_language: String,
    /// The same name in other scripts or languages.
    pub other_names: Vec<Name>,
    /// The languages to write to it in.
    pub languages: Vec<String>,
    /// The source wrote filler in place of some details.
    pub is_withheld: bool,
    /// A statistics holder has no name of its own, and goes by that of this AS.
    pub named_after: Option<u32>,
}

message!(Card {
    1: kind,
    2: name,
    3: organisation,
    4: emails,
    5: phones,
    6: addresses,
    7: redacted,
    8: name_language,
    9: other_names,
    10: languages,
    11: is_withheld,
    12: named_after
});

impl Card {
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    pub fn decode(bytes: &[u8]) -> Option<Card> {
        wire::decode(bytes)
    }

    /// The bytes of its text, and two for each piece.
    pub fn weight(&self) -> usize {
        self.texts().map(|text| text.len() + 2).sum()
    }

    /// About the bytes that it takes when decoded, or as JSON.
    pub fn footprint(&self) -> usize {
        self.texts().map(|text| text.len() + PIECE_BYTES).sum()
    }

    fn texts(&self) -> impl Iterator<Item = &String> {
        let emails = self.emails.iter().map(|email| &email.address);
        let phones = self.phones.iter().map(|phone| &phone.number);
        let names = self.other_names.iter().flat_map(|name| [&name.text, &name.language]);
        let texts = [&self.name, &self.name_language, &self.organisation]
            .into_iter()
            .chain(names)
            .chain(&self.languages);
        texts.chain(emails).chain(phones).chain(&self.addresses)
    }

    pub fn has_abuse_mailbox(&self) -> bool {
        self.emails.iter().any(|email| email.abuse)
    }

    /// The name that its source gives it, if any.
    pub fn own_name(&self) -> Option<&str> {
        Some(self.name.as_str()).filter(|name| !name.is_empty() && self.named_after.is_none())
    }

    pub fn is_redacted(&self) -> bool {
        self.redacted != Redactions::default()
    }

    /// A holder in statistics files may have a handle and nothing to put in a jCard.
    pub fn is_blank(&self) -> bool {
        self.name.is_empty()
            && self.emails.is_empty()
            && self.phones.is_empty()
            && self.addresses.is_empty()
            && !self.redacted.name
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Org = 0,
    Group = 1,
    Individual = 2,
}

stored_as!(Kind, |kind| Raw::Number(*kind as u64), |raw| Some(Kind::numbered(raw.number()?)));

impl Kind {
    /// A kind of a later release counts as absent.
    pub fn numbered(number: u64) -> Kind {
        [Kind::Group, Kind::Individual].into_iter().find(|&kind| kind as u64 == number).unwrap_or_default()
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Kind::Org => "org",
            Kind::Group => "group",
            Kind::Individual => "individual",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    pub text: String,
    pub language: String,
}

message!(Name { 1: text, 2: language });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Email {
    pub address: String,
    /// Published for abuse reports.
    pub abuse: bool,
}

message!(Email { 1: address, 2: abuse });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phone {
    pub number: String,
    pub fax: bool,
}

message!(Phone { 1: number, 2: fax });

/// Which details the builder removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Redactions {
    pub email: bool,
    pub phone: bool,
    pub address: bool,
    pub name: bool,
    /// The entity's public ids, such as a tax number.
    pub public_ids: bool,
}

message!(Redactions { 1: email, 2: phone, 3: address, 4: name, 5: public_ids });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PublicId {
    pub kind: String,
    pub identifier: String,
}

message!(PublicId { 1: kind, 2: identifier });

/// The first resources of which an entity is a registrant, and how many there are in all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holdings {
    pub listed: Vec<Holding>,
    pub total: u32,
}

message!(Holdings { 1: listed, 2: total });

/// A network or autnum as it is shown inside another object.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holding {
    pub range: Range,
    pub handle: Handle,
    pub shadowed: bool,
    pub name: String,
    pub status: Statuses,
    pub geofeed: Option<Link>,
}

message!(Holding { 1: range, 2: handle, 3: shadowed, 4: name, 5: status, 6: geofeed });

impl Holding {
    pub fn handle(&self) -> String {
        match &self.handle {
            Handle::Own(handle) => handle.clone(),
            Handle::Implied => self.range.default_handle(),
        }
    }
}
