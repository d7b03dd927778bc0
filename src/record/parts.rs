//! The members that records of every class can have: contacts, remarks, links, events and the handle.

use super::Roles;
use crate::wire::{self, Raw, message, stored_as};

/// An estimate of the bytes that a line, an address or the like takes besides its text, when decoded or as
/// JSON.
pub(super) const PIECE_BYTES: usize = 24;

/// A reference from an object to an entity, with the roles that the entity has there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contact {
    /// The entity's handle.
    pub handle: String,
    /// The entity's roles for this object.
    pub roles: Roles,
    /// Whether it is a registrant only because it may edit the object. Such a one is not the holder.
    pub is_maintainer: bool,
    /// Whether its abuse role is that of an incident response team, which ranks below an `abuse-c`.
    pub is_irt: bool,
    /// Whether its abuse role is from a record that this one replaced, which makes it a last resort.
    pub is_fallback: bool,
    /// The RIR that has the entity, if the snapshot lacks the entity and the RIR is known.
    pub registry: String,
}

message!(Contact {
    1: handle,
    2: roles.registered,
    3: roles.others,
    4: is_maintainer,
    5: is_irt,
    6: is_fallback,
    7: registry
});

impl Contact {
    /// Returns a contact with nothing but a handle and roles.
    pub fn new(handle: impl Into<String>, roles: Roles) -> Contact {
        Contact { handle: handle.into(), roles, ..Contact::default() }
    }

    /// Returns whether the entity holds the object: it is a registrant, and not as a maintainer.
    pub fn is_holder(&self) -> bool {
        self.roles.contains(&Roles::REGISTRANT) && !self.is_maintainer
    }

    /// Returns whether the entity has the abuse role.
    pub fn is_abuse(&self) -> bool {
        self.roles.contains(&Roles::ABUSE)
    }

    /// Returns a reference to the same entity in one role alone, with the flags that qualify that role.
    pub fn only_as(&self, role: Roles) -> Contact {
        let (is_registrant, is_abuse) = (role == Roles::REGISTRANT, role == Roles::ABUSE);
        Contact {
            is_maintainer: self.is_maintainer && is_registrant,
            is_irt: self.is_irt && is_abuse,
            is_fallback: self.is_fallback && is_abuse,
            registry: self.registry.clone(),
            ..Contact::new(&self.handle, role)
        }
    }

    /// Merges in another reference to the same entity. Where both have a role, the stronger claim wins: a
    /// holder over a maintainer, an `abuse-c` over a response team, and either of those over a fallback.
    pub(super) fn join(&mut self, other: Contact) {
        let lacks = |role: &Roles| !self.roles.contains(role);
        if other.roles.contains(&Roles::REGISTRANT) {
            self.is_maintainer = other.is_maintainer && (self.is_maintainer || lacks(&Roles::REGISTRANT));
        }
        if other.is_abuse() && (lacks(&Roles::ABUSE) || self.is_fallback) {
            (self.is_irt, self.is_fallback) = (other.is_irt, other.is_fallback);
        } else if other.is_abuse() && !other.is_fallback {
            self.is_irt &= other.is_irt;
        }
        if self.registry.is_empty() {
            self.registry = other.registry;
        }
        self.roles.add(other.roles);
    }

    /// Encodes a list of contacts, so that the builder can hold millions in little memory.
    pub fn encode_all(contacts: Vec<Contact>) -> Vec<u8> {
        wire::encode(&Contacts { all: contacts })
    }

    /// Reads what [`Contact::encode_all`] wrote. Malformed bytes give an empty list.
    pub fn decode_all(bytes: &[u8]) -> Vec<Contact> {
        wire::decode::<Contacts>(bytes).unwrap_or_default().all
    }
}

#[derive(Default)]
struct Contacts {
    all: Vec<Contact>,
}

message!(Contacts { 1: all });

/// A remark that the source made on an object (RFC 9083, 4.3).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remark {
    /// The remark's title, which may be empty.
    pub title: String,
    /// The remark's text: RDAP's `description`.
    pub lines: Vec<String>,
}

message!(Remark { 1: title, 2: lines });

/// A link that is stored with an object (RFC 9083, 4.2).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    /// The relation type, such as `geofeed`.
    pub rel: String,
    /// The URL of the target.
    pub href: String,
    /// The media type of the target: RDAP's `type`.
    pub media_type: String,
}

message!(Link { 1: rel, 2: href, 3: media_type });

/// A dated event in the life of an object (RFC 9083, 4.5).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Event {
    /// The thing that happened.
    pub action: Action,
    /// The time at which it happened, in seconds since 1970.
    pub time: i64,
}

message!(Event { 1: action, 2: time });

/// The `eventAction` of an event.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// The object was first registered.
    Registration,
    /// The object was last changed.
    LastChanged,
    /// Any other action, by its name in RDAP.
    Other(String),
}

impl Remark {
    /// The title of the remark that has RPSL's `descr`, whose first line names the holder where no
    /// organisation does.
    pub const DESCRIPTION: &str = "description";
}

impl Link {
    /// The relation type of a link to a geofeed.
    pub const GEOFEED: &str = "geofeed";

    /// Returns a link to the same object on its registry's own server.
    pub fn authority(href: String) -> Link {
        Link { rel: "alternate".into(), href, media_type: "application/rdap+json".into() }
    }

    /// Returns a link to a geofeed file.
    pub fn geofeed(href: String) -> Link {
        Link { rel: Link::GEOFEED.into(), href, media_type: "application/geofeed+csv".into() }
    }
}

impl Default for Action {
    fn default() -> Action {
        Action::Other(String::new())
    }
}

impl Action {
    /// Returns the action that has this name in RDAP.
    pub fn parse(name: &str) -> Action {
        match name {
            "registration" => Action::Registration,
            "last changed" => Action::LastChanged,
            other => Action::Other(other.to_owned()),
        }
    }

    /// Returns the action's name in RDAP.
    pub fn as_str(&self) -> &str {
        match self {
            Action::Registration => "registration",
            Action::LastChanged => "last changed",
            Action::Other(name) => name,
        }
    }
}

/// An action that has no number here is stored by name, so a new one needs none.
const REGISTRATION: u64 = 1;
const LAST_CHANGED: u64 = 2;

stored_as!(
    Action,
    |action| match action {
        Action::Registration => Raw::Number(REGISTRATION),
        Action::LastChanged => Raw::Number(LAST_CHANGED),
        Action::Other(name) => Raw::Bytes(name.as_bytes()),
    },
    |raw| match raw {
        Raw::Number(REGISTRATION) => Some(Action::Registration),
        Raw::Number(LAST_CHANGED) => Some(Action::LastChanged),
        _ => String::read(raw).map(Action::Other),
    }
);

/// The handle of an object. Most only spell out a range or a name, so they are not stored.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Handle {
    /// The handle follows from the body, as `AS64496` does, and is made when it is shown.
    #[default]
    Implied,
    /// The handle says something that the body does not.
    Own(String),
}

impl From<String> for Handle {
    fn from(stored: String) -> Handle {
        if stored.is_empty() { Handle::Implied } else { Handle::Own(stored) }
    }
}

stored_as!(
    Handle,
    |handle| Raw::Bytes(if let Handle::Own(text) = handle { text.as_bytes() } else { &[] }),
    |raw| String::read(raw).map(Handle::from)
);
