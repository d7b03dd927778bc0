//! What a snapshot stores about each object.
//!
//! These types are the stored format: postcard writes their fields in order, without names.
//! Changing one needs a new [`FORMAT`](crate::snapshot::FORMAT). An empty string is an absent member.

mod by_class;
mod dns;
mod entity;
mod key;
mod rpki;
mod term;
mod vocabulary;

pub use by_class::ByClass;
pub use dns::{Domain, DsData, Host, KeyData};
pub use entity::{Card, Email, Entity, Holding, Holdings, Kind, Phone, PublicId, Redactions};
pub use rpki::{Aspa, Certificate, Digest, Publication, Roa, RoaPrefix};
pub use term::{Field, MAX_TERM_BYTES};
pub use vocabulary::{Class, ClassSet, Registry, Roles, Statuses};

use serde::{Deserialize, Serialize};

use crate::resource::{Range, Space};

/// One RDAP object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub body: Body,
    pub handle: String,
    /// The registry or data set that the object came from.
    pub source: String,
    pub status: Statuses,
    /// For an entity, the classes that name it. For a network or autnum, the RPKI classes that overlap it.
    pub related: ClassSet,
    pub contacts: Vec<Contact>,
    pub remarks: Vec<Remark>,
    /// Personal details were cut out of the remarks.
    pub remarks_redacted: bool,
    pub links: Vec<Link>,
    pub port43: String,
    pub events: Vec<Event>,
    /// A child has the very same range, and lookups find that instead. The key records this.
    #[serde(skip)]
    pub shadowed: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Body {
    Network(Registration),
    Autnum(Registration),
    Domain(Domain),
    Nameserver(Host),
    Entity(Entity),
    Roa(Roa),
    Aspa(Aspa),
    Certificate(Box<Certificate>),
}

/// A network or autnum.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Registration {
    /// The key records this.
    #[serde(skip)]
    pub range: Range,
    pub name: String,
    /// The source's own word for the kind of registration: RDAP's `type`.
    pub kind: String,
    pub country: String,
    pub parent: String,
}

/// A reference to an entity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contact {
    pub handle: String,
    pub roles: Roles,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Remark {
    pub title: String,
    pub lines: Vec<String>,
}

/// A link taken from the source. The server makes its own as it answers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub rel: String,
    pub href: String,
    pub media_type: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub action: Action,
    /// Seconds since 1970.
    pub time: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    Registration,
    LastChanged,
    Other(String),
}

impl Link {
    pub const GEOFEED: &str = "geofeed";

    pub fn geofeed(href: String) -> Link {
        Link { rel: Link::GEOFEED.into(), href, media_type: "application/geofeed+csv".into() }
    }
}

impl Action {
    pub fn parse(name: &str) -> Action {
        match name {
            "registration" => Action::Registration,
            "last changed" => Action::LastChanged,
            other => Action::Other(other.to_owned()),
        }
    }

    pub fn as_str(&self) -> &str {
        match self {
            Action::Registration => "registration",
            Action::LastChanged => "last changed",
            Action::Other(name) => name,
        }
    }
}

impl Record {
    /// A record with nothing but its body, under the handle that the body implies.
    pub fn new(body: Body, source: &str) -> Record {
        Record {
            handle: body.default_handle().unwrap_or_default(),
            body,
            source: source.to_owned(),
            status: Statuses::default(),
            related: ClassSet::default(),
            contacts: Vec::new(),
            remarks: Vec::new(),
            remarks_redacted: false,
            links: Vec::new(),
            port43: String::new(),
            events: Vec::new(),
            shadowed: false,
        }
    }

    pub fn class(&self) -> Class {
        match self.body {
            Body::Network(_) => Class::Network,
            Body::Autnum(_) => Class::Autnum,
            Body::Domain(_) => Class::Domain,
            Body::Nameserver(_) => Class::Nameserver,
            Body::Entity(_) => Class::Entity,
            Body::Roa(_) => Class::Roa,
            Body::Aspa(_) => Class::Aspa,
            Body::Certificate(_) => Class::Certificate,
        }
    }

    pub fn registration(&self) -> Option<&Registration> {
        match &self.body {
            Body::Network(registration) | Body::Autnum(registration) => Some(registration),
            _ => None,
        }
    }

    pub fn publication(&self) -> Option<&Publication> {
        match &self.body {
            Body::Roa(roa) => Some(&roa.publication),
            Body::Aspa(aspa) => Some(&aspa.publication),
            Body::Certificate(certificate) => Some(&certificate.publication),
            _ => None,
        }
    }

    pub fn publication_mut(&mut self) -> Option<&mut Publication> {
        match &mut self.body {
            Body::Roa(roa) => Some(&mut roa.publication),
            Body::Aspa(aspa) => Some(&mut aspa.publication),
            Body::Certificate(certificate) => Some(&mut certificate.publication),
            _ => None,
        }
    }

    /// The resources that the object is about, in key order, without repeats.
    pub fn ranges(&self) -> Vec<Range> {
        let mut ranges = match &self.body {
            Body::Network(registration) | Body::Autnum(registration) => vec![registration.range],
            Body::Domain(domain) => domain.name.range().into_iter().collect(),
            Body::Nameserver(_) | Body::Entity(_) => Vec::new(),
            Body::Roa(roa) => roa.prefixes.iter().map(|prefix| prefix.range).collect(),
            Body::Aspa(aspa) => vec![Range::asn(aspa.customer)],
            Body::Certificate(certificate) => certificate.resources.clone(),
        };
        ranges.sort_unstable_by_key(|range| (range.first(), !range.span()));
        ranges.dedup();
        ranges
    }

    /// Adds roles to the contact with this handle, or adds the contact: one entity per handle.
    pub fn add_contact(&mut self, handle: &str, roles: Roles) {
        match self.contacts.iter_mut().find(|contact| contact.handle.eq_ignore_ascii_case(handle)) {
            Some(contact) => contact.roles.add(roles),
            None if handle.is_empty() => {}
            None => self.contacts.push(Contact { handle: handle.to_owned(), roles }),
        }
    }

    pub fn geofeed(&self) -> Option<&Link> {
        self.links.iter().find(|link| link.rel == Link::GEOFEED)
    }

    pub fn contacts_with(&self, role: &Roles) -> impl Iterator<Item = &Contact> {
        let mask = role.mask();
        self.contacts.iter().filter(move |contact| contact.roles.mask() & mask != 0)
    }
}

impl Body {
    /// A network or an autnum, as the range says.
    pub fn of(registration: Registration) -> Body {
        match registration.range.space() {
            Space::Asn => Body::Autnum(registration),
            Space::V4 | Space::V6 => Body::Network(registration),
        }
    }

    fn default_handle(&self) -> Option<String> {
        match self {
            Body::Network(registration) | Body::Autnum(registration) => {
                Some(registration.range.default_handle())
            }
            Body::Domain(Domain { name, .. }) | Body::Nameserver(Host { name, .. }) => {
                Some(name.as_str().into())
            }
            Body::Roa(roa) => roa.payload_handle(),
            _ => None,
        }
    }
}
