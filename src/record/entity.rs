//! Organisations, roles, people and maintainers.

use serde::{Deserialize, Serialize};

use super::{Link, Record, Statuses};
use crate::resource::Range;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Entity {
    pub card: Card,
    pub public_ids: Vec<PublicId>,
    pub networks: Holdings,
    pub autnums: Holdings,
}

/// The part of an entity that is shown inside other objects, and copied into their blocks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub kind: Kind,
    pub name: String,
    pub organisation: String,
    pub emails: Vec<Email>,
    pub phones: Vec<Phone>,
    /// Each is one postal address, its lines joined by newlines.
    pub addresses: Vec<String>,
    pub redacted: Redactions,
}

impl Card {
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_allocvec(self).unwrap_or_default()
    }

    pub fn decode(bytes: &[u8]) -> Option<Card> {
        postcard::from_bytes(bytes).ok()
    }

    pub fn is_redacted(&self) -> bool {
        self.redacted != Redactions::default()
    }

    /// The holders in statistics files have a handle and nothing to put in a jCard.
    pub fn is_blank(&self) -> bool {
        self.name.is_empty() && self.emails.is_empty() && self.phones.is_empty() && self.addresses.is_empty()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    #[default]
    Org,
    Group,
    Individual,
}

impl Kind {
    pub fn as_str(self) -> &'static str {
        match self {
            Kind::Org => "org",
            Kind::Group => "group",
            Kind::Individual => "individual",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Email {
    pub address: String,
    /// Published for abuse reports.
    pub abuse: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Phone {
    pub number: String,
    pub fax: bool,
}

/// Which details the builder removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Redactions {
    pub email: bool,
    pub phone: bool,
    pub address: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PublicId {
    pub kind: String,
    pub identifier: String,
}

/// The first resources of which an entity is a registrant, and how many there are in all.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Holdings {
    pub listed: Vec<Holding>,
    pub total: u32,
}

/// A network or autnum as it is shown inside another object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Holding {
    pub range: Range,
    /// Empty when the range implies it.
    handle: String,
    pub shadowed: bool,
    pub name: String,
    pub status: Statuses,
    pub geofeed: Option<Link>,
}

impl Holding {
    pub fn of(record: &Record) -> Option<Holding> {
        let registration = record.registration()?;
        let implied = record.handle == registration.range.default_handle();
        Some(Holding {
            range: registration.range,
            handle: if implied { String::new() } else { record.handle.clone() },
            shadowed: record.shadowed,
            name: registration.name.clone(),
            status: record.status,
            geofeed: record.geofeed().cloned(),
        })
    }

    pub fn handle(&self) -> String {
        if self.handle.is_empty() { self.range.default_handle() } else { self.handle.clone() }
    }
}
