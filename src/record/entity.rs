//! The body of an entity: an organisation, a role, a person or a maintainer.
//!
//! An [`Entity`] is mostly its [`Card`], which other objects show too. It also lists its [`Holdings`]: the
//! networks and autnums that name it as a registrant.

use super::parts::PIECE_BYTES;
use super::{Handle, Link, Statuses};
use crate::resource::Range;
use crate::wire::{self, Raw, message, stored_as};

/// The body of an entity's record.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entity {
    /// The entity's name and contact details.
    pub card: Card,
    /// Its identifiers in public registers.
    pub public_ids: Vec<PublicId>,
    /// The networks of which it is a registrant.
    pub networks: Holdings,
    /// The autnums of which it is a registrant.
    pub autnums: Holdings,
    /// Whether its source marks it as an RIR or IANA, whose blocks have no holder.
    pub is_registry: bool,
}

message!(Entity { 1: card, 2: public_ids, 3: networks, 4: autnums, 5: is_registry });

/// A contact card: the part of an entity that is shown inside other objects. It is copied into their leaves,
/// so that contacts cost no reads, and RDAP shows it as a jCard.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Card {
    /// Whether the entity is an organisation, a group or a person.
    pub kind: Kind,
    /// The name to show: the jCard's `fn`.
    pub name: String,
    /// The organisation that the entity belongs to: the jCard's `org`.
    pub organisation: String,
    /// The e-mail addresses.
    pub emails: Vec<Email>,
    /// The telephone and fax numbers.
    pub phones: Vec<Phone>,
    /// The postal addresses, each with its lines joined by newlines.
    pub addresses: Vec<String>,
    /// The details that the builder removed for privacy.
    pub redacted: Redactions,
    /// The language tag of `name`.
    pub name_language: String,
    /// The same name in other scripts or languages.
    pub other_names: Vec<Name>,
    /// The tags of the languages in which to write to the entity.
    pub languages: Vec<String>,
    /// Whether the source wrote filler in place of some details.
    pub is_withheld: bool,
    /// The AS from which `name` was inferred. A holder in statistics has no name of its own, and goes by that
    /// of an AS that it holds.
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
    /// Returns the card as a leaf stores it.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads a stored card, or returns `None` if it is malformed.
    pub fn decode(bytes: &[u8]) -> Option<Card> {
        wire::decode(bytes)
    }

    /// Returns the size that the builder's limit on cards applies to: the bytes of each text, plus two.
    pub fn text_bytes(&self) -> usize {
        self.texts().map(|text| text.len() + 2).sum()
    }

    /// Estimates the bytes that the card takes when decoded, or as JSON.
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

    /// Returns whether one of its addresses is published for abuse reports.
    pub fn has_abuse_mailbox(&self) -> bool {
        self.emails.iter().any(|email| email.abuse)
    }

    /// Returns the name that the source gives the entity, or `None` if it has none or an inferred one.
    pub fn own_name(&self) -> Option<&str> {
        Some(self.name.as_str()).filter(|name| !name.is_empty() && self.named_after.is_none())
    }

    /// Returns whether the builder removed any detail.
    pub fn is_redacted(&self) -> bool {
        self.redacted != Redactions::default()
    }

    /// Returns whether there is nothing to put in a jCard, as for a holder in statistics that has only a
    /// handle. A redacted name counts as something, since the answer must point at where it was.
    pub fn is_blank(&self) -> bool {
        self.name.is_empty()
            && self.emails.is_empty()
            && self.phones.is_empty()
            && self.addresses.is_empty()
            && !self.redacted.name
    }
}

/// The jCard `kind` of an entity, with the number under which it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// An organisation.
    #[default]
    Org = 0,
    /// A group of people, such as an RPSL role.
    Group = 1,
    /// A person, whose details the builder may redact.
    Individual = 2,
}

stored_as!(Kind, |kind| Raw::Number(*kind as u64), |raw| Some(Kind::numbered(raw.number()?)));

impl Kind {
    /// Returns the kind that is stored as `number`. A kind from a later release is read as the default.
    pub fn numbered(number: u64) -> Kind {
        [Kind::Group, Kind::Individual].into_iter().find(|&kind| kind as u64 == number).unwrap_or_default()
    }

    /// Returns the jCard's word for the kind.
    pub fn as_str(self) -> &'static str {
        match self {
            Kind::Org => "org",
            Kind::Group => "group",
            Kind::Individual => "individual",
        }
    }
}

/// An entity's name in a further script or language.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    /// The name itself.
    pub text: String,
    /// Its language tag.
    pub language: String,
}

message!(Name { 1: text, 2: language });

/// An e-mail address on a card.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Email {
    /// The text of the source's field, which may hold more than one bare address.
    pub address: String,
    /// Whether it is published for abuse reports.
    pub abuse: bool,
}

message!(Email { 1: address, 2: abuse });

/// A telephone or fax number on a card.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phone {
    /// The number, in the source's notation.
    pub number: String,
    /// Whether it is a fax number.
    pub fax: bool,
}

message!(Phone { 1: number, 2: fax });

/// The details of an entity that the builder removed. Answers declare them, as RFC 9537 asks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Redactions {
    /// Whether e-mail addresses were removed.
    pub email: bool,
    /// Whether telephone or fax numbers were removed.
    pub phone: bool,
    /// Whether postal addresses were removed.
    pub address: bool,
    /// Whether the name was removed.
    pub name: bool,
    /// Whether public identifiers, such as a tax number, were removed.
    pub public_ids: bool,
    /// Whether they were removed because the operator withholds the entity, whatever its kind.
    pub on_request: bool,
}

message!(Redactions { 1: email, 2: phone, 3: address, 4: name, 5: public_ids, 6: on_request });

/// An entity's identifier in a public register (RFC 9083, 4.8).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PublicId {
    /// The kind of identifier: RDAP's `type`.
    pub kind: String,
    /// The identifier itself.
    pub identifier: String,
}

message!(PublicId { 1: kind, 2: identifier });

/// The networks, or the autnums, of which an entity is a registrant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holdings {
    /// The first of them. The builder lists only so many.
    pub listed: Vec<Holding>,
    /// The number of them all, listed or not.
    pub total: u32,
}

message!(Holdings { 1: listed, 2: total });

/// A network or autnum as it is shown inside an entity or a domain.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holding {
    /// The object's addresses or AS numbers.
    pub range: Range,
    /// The object's handle.
    pub handle: Handle,
    /// Whether the object is [shadowed](super::Record::shadowed), so that a link to it needs its handle.
    pub shadowed: bool,
    /// The object's name, which is cut if it is very long.
    pub name: String,
    /// The object's statuses.
    pub status: Statuses,
    /// The object's link to a geofeed, unless that is too long to copy.
    pub geofeed: Option<Link>,
}

message!(Holding { 1: range, 2: handle, 3: shadowed, 4: name, 5: status, 6: geofeed });

impl Holding {
    /// Returns the handle as it is shown, spelling out an implied one.
    pub fn handle(&self) -> String {
        match &self.handle {
            Handle::Own(handle) => handle.clone(),
            Handle::Implied => self.range.default_handle(),
        }
    }
}
