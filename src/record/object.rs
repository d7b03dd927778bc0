//! The record of one RDAP object, of any class.

use std::borrow::Cow;

use super::parts::PIECE_BYTES;
use super::{
    Action, Aspa, Card, Certificate, Class, ClassSet, Contact, Domain, Entity, Event, Handle, Holding, Host,
    Link, Publication, Remark, Roa, Roles, Statuses,
};
use crate::resource::{Range, Space};
use crate::text::clip;
use crate::wire::message;

/// The longest name or link that a [`Holding`] copies into other objects.
const HOLDING_BYTES: usize = 1024;

/// One RDAP object, as the builder makes it and a snapshot stores it.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The members that are peculiar to the object's class.
    pub body: Body,
    /// The identifier of the object. [`Record::handle`] returns it as text.
    pub handle: Handle,
    /// The name of the registry or data set that the object came from.
    pub source: String,
    /// The names of the other sources that a network or autnum took members from.
    pub other_sources: Vec<String>,
    /// The object's statuses.
    pub status: Statuses,
    /// The classes whose objects refer to this one, and to whose reverse searches its answer links. For an
    /// entity they are the classes that name it, and for a network or autnum the RPKI classes that overlap
    /// it.
    pub related: ClassSet,
    /// The entities that the object names. Among those of one role, the preferred comes first.
    pub contacts: Vec<Contact>,
    /// The source's own remarks, including the description.
    pub remarks: Vec<Remark>,
    /// Whether the builder cut personal details out of the remarks.
    pub remarks_redacted: bool,
    /// Whether the builder removed personal details from any member but the remarks, without saying which.
    pub members_redacted: bool,
    /// Whether the operator withholds the object, which then has no names, remarks or contact details.
    pub is_suppressed: bool,
    /// The links that are stored with the object. The server adds its own as it answers.
    pub links: Vec<Link>,
    /// The host name of a whois server that has the object.
    pub port43: String,
    /// The dates of the object's registration, last change and so on.
    pub events: Vec<Event>,
    /// The language tag of the object's text: RDAP's `lang`.
    pub language: String,
    /// Whether the source wrote filler in place of contacts or their details.
    pub is_withheld: bool,
    /// Whether this is a pool: a network or autnum that a registry has itself, rather than a holder.
    pub is_pool: bool,
    /// Whether the first maintainer stands for the holder, because the object names none and its source
    /// allows that.
    pub maintainer_is_holder: bool,
    /// Whether a child has the very same range, so that a lookup by range finds the child instead. This is
    /// stored in the key, which then ends in the handle.
    pub shadowed: bool,
}

// The body has a number from 16 to 31, by its class: see `key.rs`.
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
    14: maintainer_is_holder,
    15: other_sources,
    32: members_redacted,
    33: is_suppressed
});

/// The part of a record that depends on its class.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// A range of IP addresses.
    Network(Registration),
    /// A range of AS numbers.
    Autnum(Registration),
    /// A domain, which is usually a reverse zone.
    Domain(Domain),
    /// A nameserver.
    Nameserver(Host),
    /// An organisation, role, person or maintainer.
    Entity(Entity),
    /// A route origin authorization, or a single payload of one.
    Roa(Roa),
    /// An AS's list of its providers.
    Aspa(Aspa),
    /// A resource certificate. It is boxed so that it does not make every record larger.
    Certificate(Box<Certificate>),
}

/// The body of a network or autnum.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Registration {
    /// The addresses or AS numbers. They are stored in the key.
    pub range: Range,
    /// The name of the registration, such as RPSL's `netname` or `as-name`.
    pub name: String,
    /// The source's own word for the kind of registration: RDAP's `type`.
    pub kind: String,
    /// The country code.
    pub country: String,
    /// The handle of the enclosing object. Where the mirror has none, it is the one that the source names.
    pub parent: String,
}

message!(Registration { 1: name, 2: kind, 3: country, 4: parent });

impl Record {
    /// Returns a record with nothing but its body and source, under the handle that the body implies.
    pub fn new(body: Body, source: &str) -> Record {
        Record {
            handle: Handle::Implied,
            body,
            source: source.to_owned(),
            other_sources: Vec::new(),
            status: Statuses::default(),
            related: ClassSet::default(),
            contacts: Vec::new(),
            remarks: Vec::new(),
            remarks_redacted: false,
            members_redacted: false,
            is_suppressed: false,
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

    /// Returns the handle as it is shown. It is empty if the record has none and its body implies none.
    pub fn handle(&self) -> Cow<'_, str> {
        match &self.handle {
            Handle::Own(handle) => handle.into(),
            Handle::Implied => self.body.default_handle().unwrap_or_default().into(),
        }
    }

    /// Sets the handle. One that the body implies is not stored.
    pub fn set_handle(&mut self, handle: String) {
        let is_implied = self.body.default_handle().is_some_and(|implied| implied == handle);
        self.handle = if is_implied { Handle::Implied } else { Handle::Own(handle) };
    }

    /// Returns the record after [`Record::set_handle`].
    pub fn with_handle(mut self, handle: String) -> Record {
        self.set_handle(handle);
        self
    }

    /// Returns whether the record has a handle other than the one that its body implies.
    pub fn has_own_handle(&self) -> bool {
        self.handle != Handle::Implied
    }

    /// Returns a network or autnum as it is shown inside another object, or `None` for any other class.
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

    /// Estimates the bytes that the record takes when decoded, or as JSON. `stored` is the size of its
    /// encoding, to which each part of the record adds an overhead.
    pub fn footprint(&self, stored: usize) -> usize {
        let lines: usize = self.remarks.iter().map(|remark| 2 + remark.lines.len()).sum();
        let own = match &self.body {
            Body::Network(_) | Body::Autnum(_) => 0,
            Body::Domain(domain) => {
                let hosts: usize = domain.nameservers.iter().map(|host| 8 + host.addresses.len()).sum();
                hosts + 3 * (domain.ds.len() + domain.keys.len())
            }
            Body::Nameserver(host) => host.addresses.len(),
            Body::Entity(entity) => entity.card.footprint() / PIECE_BYTES + 2 * entity.public_ids.len(),
            Body::Roa(roa) => 2 * roa.prefixes.len(),
            Body::Aspa(aspa) => aspa.providers.len() / 2,
            Body::Certificate(certificate) => 2 * certificate.resources.len(),
        };
        let roles: usize = self.contacts.iter().map(|contact| 4 + contact.roles.others.len()).sum();
        stored + PIECE_BYTES * (lines + own + roles + 2 * self.events.len() + 4 * self.links.len())
    }

    /// Returns the class of the record's body.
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

    /// Returns the body of a network or autnum, or `None` for any other class.
    pub fn registration(&self) -> Option<&Registration> {
        match &self.body {
            Body::Network(registration) | Body::Autnum(registration) => Some(registration),
            _ => None,
        }
    }

    /// Returns [`Record::registration`] for changing.
    pub fn registration_mut(&mut self) -> Option<&mut Registration> {
        match &mut self.body {
            Body::Network(registration) | Body::Autnum(registration) => Some(registration),
            _ => None,
        }
    }

    /// Returns the members that RPKI objects share, or `None` for any other class.
    pub fn publication(&self) -> Option<&Publication> {
        match &self.body {
            Body::Roa(roa) => Some(&roa.publication),
            Body::Aspa(aspa) => Some(&aspa.publication),
            Body::Certificate(certificate) => Some(&certificate.publication),
            _ => None,
        }
    }

    /// Returns [`Record::publication`] for changing.
    pub fn publication_mut(&mut self) -> Option<&mut Publication> {
        match &mut self.body {
            Body::Roa(roa) => Some(&mut roa.publication),
            Body::Aspa(aspa) => Some(&mut aspa.publication),
            Body::Certificate(certificate) => Some(&mut certificate.publication),
            _ => None,
        }
    }

    /// Returns the resources that the object is about, in key order and without repeats.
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

    /// Adds a contact, or joins it with the one that has the same handle in any case, so that an answer shows
    /// each entity once. A contact without a handle is dropped.
    pub fn add_contact(&mut self, contact: Contact) {
        match self.contacts.iter_mut().find(|known| known.handle.eq_ignore_ascii_case(&contact.handle)) {
            Some(known) => known.join(contact),
            None if contact.handle.is_empty() => {}
            None => self.contacts.push(contact),
        }
    }

    /// Adds a contact as [`Record::add_contact`] does, and moves it before the others that have `role`.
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

    /// Finds the contact that holds the object: its organisation, owner or statistics holder, but never a
    /// maintainer.
    pub fn holder(&self) -> Option<&Contact> {
        self.contacts.iter().find(|contact| contact.is_holder())
    }

    /// Finds the first contact that is a maintainer.
    pub fn maintainer(&self) -> Option<&Contact> {
        self.contacts.iter().find(|contact| contact.is_maintainer)
    }

    /// Returns the lines of the first remark titled [`Remark::DESCRIPTION`], or no lines without one.
    pub fn description_lines(&self) -> &[String] {
        let remark = self.remarks.iter().find(|remark| remark.title == Remark::DESCRIPTION);
        remark.map_or(&[], |remark| &remark.lines)
    }

    /// Returns the first line of the description that has a word in it, and so can name the holder. Some
    /// descriptions start with a rule of dashes or asterisks, or have nothing else.
    pub fn description(&self) -> Option<&str> {
        self.description_lines().iter().map(String::as_str).find(|line| line.contains(char::is_alphanumeric))
    }

    /// Returns the time of the first registration event, in seconds since 1970.
    pub fn registration_time(&self) -> Option<i64> {
        self.events.iter().find(|event| event.action == Action::Registration).map(|event| event.time)
    }

    /// Returns the body of an entity, or `None` for any other class.
    pub fn entity(&self) -> Option<&Entity> {
        if let Body::Entity(entity) = &self.body { Some(entity) } else { None }
    }

    /// Returns the card of an entity, or `None` for any other class.
    pub fn card(&self) -> Option<&Card> {
        self.entity().map(|entity| &entity.card)
    }

    /// Returns [`Record::card`] for changing.
    pub fn card_mut(&mut self) -> Option<&mut Card> {
        if let Body::Entity(entity) = &mut self.body { Some(&mut entity.card) } else { None }
    }

    /// Finds the first link to a geofeed.
    pub fn geofeed(&self) -> Option<&Link> {
        self.links.iter().find(|link| link.rel == Link::GEOFEED)
    }

    /// Returns the contacts that have any of these roles. All unregistered roles count as the same one.
    pub fn contacts_with(&self, role: &Roles) -> impl Iterator<Item = &Contact> {
        let mask = role.mask();
        self.contacts.iter().filter(move |contact| contact.roles.mask() & mask != 0)
    }
}

impl Body {
    /// Returns the body of a network or of an autnum, as the registration's range requires.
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
