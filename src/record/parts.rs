//! The members that objects of every class can have.

use super::Roles;
use crate::wire::{Raw, message, stored_as};

/// A reference to an entity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contact {
    pub handle: String,
    pub roles: Roles,
}

message!(Contact { 1: handle, 2: roles });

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

impl Link {
    pub const GEOFEED: &str = "geofeed";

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
