//! The members that objects of every class can have.

use super::Roles;
use crate::wire::{self, Raw, message, stored_as};

/// What a line, an address or the like takes beside its text, when decoded or as JSON.
pub(super) const PIECE_BYTES: usize = 24;

/// A reference to an entity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contact {
    pub handle: String,
    pub roles: Roles,
    /// It is a registrant only because it may edit the object, and is not the holder.
    pub is_maintainer: bool,
    /// Its abuse role is that of a response team, which an `abuse-c` comes before.
    pub is_irt: bool,
    /// Its abuse role is from a record that this one replaced, and is a last resort.
    pub is_fallback: bool,
    /// For an entity that the snapshot lacks, the RIR that has it, if that is known.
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
    pub fn new(handle: impl Into<String>, roles: Roles) -> Contact {
        Contact { handle: handle.into(), roles, ..Contact::default() }
    }

    pub fn is_holder(&self) -> bool {
        self.roles.contains(&Roles::REGISTRANT) && !self.is_maintainer
    }

    pub fn is_abuse(&self) -> bool {
        self.roles.contains(&Roles::ABUSE)
    }

    /// The same entity in one of its roles alone.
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

    /// Takes in another reference to the same entity. A role keeps a mark only if both give it one.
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

    /// For a builder that holds millions.
    pub fn encode_all(contacts: Vec<Contact>) -> Vec<u8> {
        wire::encode(&Contacts { all: contacts })
    }

    pub fn decode_all(bytes: &[u8]) -> Vec<Contact> {
        wire::decode::<Contacts>(bytes).unwrap_or_default().all
    }
}

#[derive(Default)]
struct Contacts {
    all: Vec<Contact>,
}

message!(Contacts { 1: all });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remark {
    pub title: String,
    pub lines: Vec<String>,
}

message!(Remark { 1: title, 2: lines });

/// A link taken from the source. The server makes its own as it answers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    pub rel: String,
    pub href: String,
    pub media_type: String,
}

message!(Link { 1: rel, 2: href, 3: media_type });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Event {
    pub action: Action,
    /// Seconds since 1970.
    pub time: i64,
}

message!(Event { 1: action, 2: time });

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Registration,
    LastChanged,
    Other(String),
}

impl Remark {
    /// The title of RPSL's `descr`, whose first line names the holder where no organisation does.
    pub const DESCRIPTION: &str = "description";
}

impl Link {
    pub const GEOFEED: &str = "geofeed";

    /// To the same object on the server of its registry.
    pub fn authority(href: String) -> Link {
        Link { rel: "alternate".into(), href, media_type: "application/rdap+json".into() }
    }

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

/// Most handles only spell out a range or a name, and are made when they are shown.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Handle {
    #[default]
    Implied,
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
