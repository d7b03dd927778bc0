//! URL to typed [`Query`]. No I/O.

mod cursor;
mod options;
mod parameters;
mod pattern;
mod reverse;
mod route;

pub use cursor::{Cursor, Keys};
pub use options::{FieldSet, Options};
pub use parameters::Parameters;
pub use pattern::Pattern;
pub use reverse::{Predicate, Property, ReverseSearch};

use http::StatusCode;

use crate::record::{Class, Field, Statuses};
use crate::resource::{DomainName, Malformed, Range};

#[derive(Debug)]
pub enum Query {
    Help,
    Health,
    Lookup(Lookup),
    Search(Search, Options),
}

/// A query whose answer is one object.
#[derive(Debug)]
pub enum Lookup {
    /// The smallest object that covers a range, or the one on that range with this handle.
    Covering {
        class: Class,
        range: Range,
        handle: Option<String>,
    },
    Domain(DomainName),
    /// An entity or nameserver, by its key.
    Key {
        class: Class,
        key: String,
    },
    /// The first object that an index lists under a term.
    Term {
        class: Class,
        field: Field,
        term: String,
    },
    Up(Relative),
    Top(Relative),
}

/// A query whose answer is a page of objects.
#[derive(Debug)]
pub enum Search {
    Down(Relative),
    Bottom(Relative),
    Term {
        class: Class,
        field: Field,
        pattern: Pattern,
    },
    /// The certificates that hold all of a range.
    Certificates(Range),
    Reverse {
        class: Class,
        related: Class,
        predicates: Vec<Predicate>,
    },
}

/// Where a relation search of RFC 9910 starts.
#[derive(Clone, Copy, Debug)]
pub struct Relative {
    pub class: Class,
    pub range: Range,
    pub status: Option<Statuses>,
}

impl Lookup {
    /// The lookup as RFC 9082 writes it, for servers that take none of our other spellings.
    /// A range that is no prefix is asked for by its first value.
    pub fn canonical_path(&self) -> Option<String> {
        match self {
            Lookup::Covering { class: Class::Network, range, .. }
                if range.span() > 0 && range.prefix_length().is_some() =>
            {
                Some(format!("ip/{range}"))
            }
            Lookup::Covering { class, range, .. } => {
                Some(format!("{}/{}", class.lookup_path(), range.first()))
            }
            Lookup::Domain(name) => Some(format!("domain/{}", name.as_str().replace('/', "%2F"))),
            _ => None,
        }
    }
}

impl Search {
    pub fn class(&self) -> Class {
        match self {
            Search::Down(Relative { class, .. }) | Search::Bottom(Relative { class, .. }) => *class,
            Search::Term { class, .. } | Search::Reverse { class, .. } => *class,
            Search::Certificates(_) => Class::Certificate,
        }
    }

    /// Empty for all but reverse searches.
    pub fn predicates(&self) -> &[Predicate] {
        match self {
            Search::Reverse { predicates, .. } => predicates,
            _ => &[],
        }
    }
}

/// Why a request gets an error, in words for the client.
#[derive(Debug)]
pub struct Refusal {
    pub status: StatusCode,
    pub reason: String,
}

impl Refusal {
    pub fn new(status: StatusCode, reason: impl Into<String>) -> Refusal {
        Refusal { status, reason: reason.into() }
    }

    pub fn bad_request(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::BAD_REQUEST, reason)
    }

    pub fn unprocessable(reason: impl Into<String>) -> Refusal {
        Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, reason)
    }
}

impl From<Malformed> for Refusal {
    fn from(malformed: Malformed) -> Refusal {
        Refusal::bad_request(format!("{malformed}."))
    }
}
