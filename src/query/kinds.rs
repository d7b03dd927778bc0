//! The lookups and searches that can be asked for.

use super::Pattern;
use crate::record::{Class, Field, Statuses};
use crate::resource::{DomainName, Range};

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
    pub fn canonical_path(&self) -> Option<String> {
        match self {
            Lookup::Covering { class, range, .. } => {
                let mut path = String::new();
                write_lookup_path(*class, *range, &mut path);
                Some(path)
            }
            Lookup::Domain(name) => Some(format!("domain/{}", name.as_str().replace('/', "%2F"))),
            _ => None,
        }
    }
}

/// A range that is no prefix is asked for by its first value.
pub fn write_lookup_path(class: Class, range: Range, path: &mut String) {
    path.extend([class.lookup_path(), "/"]);
    range.first().write_to(path);
    if let Some(length) = range.prefix_length().filter(|_| class == Class::Network && range.span() > 0) {
        path.extend(["/", itoa::Buffer::new().format(length)]);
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    Handle,
    Email,
    Name,
    Role,
}

impl Property {
    pub fn name(self) -> &'static str {
        match self {
            Property::Handle => "handle",
            Property::Email => "email",
            Property::Name => "fn",
            Property::Role => "role",
        }
    }

    /// Whether searching by it can profile a person.
    pub fn is_personal(self) -> bool {
        matches!(self, Property::Email | Property::Name)
    }
}

#[derive(Debug)]
pub struct Predicate {
    pub property: Property,
    pub pattern: Pattern,
}
