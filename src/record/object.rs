//! One RDAP object, of any class.

use std::borrow::Cow;

use super::parts::PIECE_BYTES;
use super::{
    Aspa, Card, Certificate, Class, ClassSet, Contact, Domain, Entity, Event, Handle, Holding, Host, Link,
    Publication, Remark, Roa, Roles, Statuses,
};
use crate::resource::{Range, Space};
use crate::text::clip;
use crate::wire::message;

/// Of a name or link that is copied into other objects.
const HOLDING_BYTES: usize = 1024;

/// One RDAP object.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub body: Body,
    pub handle: Handle,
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
    /// A language tag: RDAP's `lang`.
    pub language: String,
    /// The source wrote filler in place of contacts or their details.
    pub is_withheld: bool,
    /// A network or autnum that its registry has, and no holder.
    pub is_pool: bool,
    /// It names no holder, and its source lets the first maintainer stand for one.
    pub maintainer_is_holder: bool,
    /// A child has the very same range, and lookups find that instead. The key records this.
    pub shadowed: bool,
}

// The body has a number from 16 up, by its class: see `key.rs`.
message!(Record {
    1: handle,
    2: source,
    3: status,
    4: related,
    5: contacts,
    6: remarks,
    7: remarks_redacted,
    8: links,
    9: port43,
    10: events,
    11: language,
    12: is_withheld,
    13: is_pool,
    14: maintainer_is_holder
});

#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Registration {
    /// The key records this.
    pub range: Range,
    pub name: String,
    /// The source's own word for the kind of registration: RDAP's `type`.
    pub kind: String,
    pub country: String,
    pub parent: String,
}

message!(Registration { 1: name, 2: kind, 3: country, 4: parent });

impl Record {
    /// A record with nothing but its body, under the handle that the body implies.
    pub fn new(body: Body, source: &str) -> Record {
        Record {
            handle: Handle::Implied,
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
            language: String::new(),
            is_withheld: false,
            is_pool: false,
            maintainer_is_holder: false,
            shadowed: false,
        }
    }

    pub fn handle(&self) -> Cow<'_, str> {
        match &self.handle {
            Handle::Own(handle) => handle.into(),
            Handle::Implied => self.body.default_handle().unwrap_or_default().into(),
        }
    }

    pub fn set_handle(&mut self, handle: String) {
        let is_implied = self.body.default_handle().is_some_and(|implied| implied == handle);
        self.handle = if is_implied { Handle::Implied } else { Handle::Own(handle) };
    }

    pub fn with_handle(mut self, handle: String) -> Record {
        self.set_handle(handle);
        self
    }

    pub fn has_own_handle(&self) -> bool {
        self.handle != Handle::Implied
    }

    /// A network or autnum as it is shown inside another object.
    pub fn holding(&self) -> Option<Holding> {
        let registration = self.registration()?;
        Some(Holding {
            range: registration.range,
            handle: self.handle.clone(),
            shadowed: self.shadowed,
            name: clip(&registration.name, HOLDING_BYTES).to_owned(),
            status: self.status,
            geofeed: self.geofeed().filter(|link| link.href.len() <= HOLDING_BYTES).cloned(),
        })
    }

    /// About the bytes that it takes when decoded, or as JSON, given those that it is stored in.
    pub fn footprint(&self, stored: usize) -> usize {
        let lines: usize = self.remarks.iter().map(|remark| 2 + remark.lines.len()).sum();
        let own = match &self.body {
            Body::Network(_) | Body::Autnum(_) => 0,
            Body::Domain(it) => {
                let hosts: usize = it.nameservers.iter().map(|host| 8 + host.addresses.len()).sum();
                hosts + 3 * (it.ds.len() + it.keys.len())
            }
            Body::Nameserver(host) => host.addresses.len(),
            Body::Entity(it) => it.card.footprint() / PIECE_BYTES + 2 * it.public_ids.len(),
            Body::Roa(roa) => 2 * roa.prefixes.len(),
            Body::Aspa(aspa) => aspa.providers.len() / 2,
            Body::Certificate(certificate) => 2 * certificate.resources.len(),
        };
        let roles: usize = self.contacts.iter().map(|contact| 4 + contact.roles.others.len()).sum();
        stored + PIECE_BYTES * (lines + own + roles + 2 * self.events.len() + 4 * self.links.len())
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

    pub fn registration_mut(&mut self) -> Option<&mut Registration> {
        match &mut self.body {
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

    /// Joins the contact with one of the same handle, or adds it: one entity per handle.
    pub fn add_contact(&mut self, contact: Contact) {
        match self.contacts.iter_mut().find(|known| known.handle.eq_ignore_ascii_case(&contact.handle)) {
            Some(known) => known.join(contact),
            None if contact.handle.is_empty() => {}
            None => self.contacts.push(contact),
        }
    }

    /// As [`Record::add_contact`], and puts it before the others that have this role.
    pub fn add_first_contact(&mut self, contact: Contact, role: &Roles) {
        let handle = contact.handle.clone();
        self.add_contact(contact);
        let first = self.contacts.iter().position(|known| known.roles.contains(role));
        let added = self.contacts.iter().position(|known| known.handle.eq_ignore_ascii_case(&handle));
        if let Some(before) = first.zip(added).and_then(|(first, added)| self.contacts.get_mut(first..=added))
        {
            before.rotate_right(before.len().min(1));
        }
    }

    /// The organisation, owner or statistics holder. A maintainer is none.
    pub fn holder(&self) -> Option<&Contact> {
        self.contacts.iter().find(|contact| contact.is_holder())
    }

    pub fn maintainer(&self) -> Option<&Contact> {
        self.contacts.iter().find(|contact| contact.is_maintainer)
    }

    /// The first line of the description.
    pub fn description(&self) -> Option<&str> {
        let remark = self.remarks.iter().find(|remark| remark.title == Remark::DESCRIPTION)?;
        remark.lines.iter().map(String::as_str).find(|line| !line.is_empty())
    }

    pub fn card(&self) -> Option<&Card> {
        if let Body::Entity(entity) = &self.body { Some(&entity.card) } else { None }
    }

    pub fn card_mut(&mut self) -> Option<&mut Card> {
        if let Body::Entity(entity) = &mut self.body { Some(&mut entity.card) } else { None }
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
