//! The lookups and searches that a client can ask for, as `search` receives them.

use super::Pattern;
use crate::record::{Class, Field, Statuses};
use crate::resource::{DomainName, Range};

/// A query whose answer is one object.
#[derive(Debug)]
pub enum Lookup {
    /// The smallest object that covers a range. For ROAs, it is the one that best allows the range.
    Covering {
        /// The class of the object.
        class: Class,
        /// The addresses or AS numbers to cover.
        range: Range,
        /// The folded handle that the object must have. This is how a link names a shadowed object.
        handle: Option<String>,
    },
    /// The domain of this name or, for a reverse zone, the closest zone above it.
    Domain(DomainName),
    /// An entity or a nameserver, by the key of its row.
    Key {
        /// The class of the object.
        class: Class,
        /// The entity's folded handle, or the nameserver's name.
        key: String,
    },
    /// The first object that an index lists under a term: an RPKI object by its handle or digest.
    Term {
        /// The class of the object.
        class: Class,
        /// The field whose index is used.
        field: Field,
        /// The folded handle, or the digest in lower-case hex.
        term: String,
    },
    /// `rdap-up`: the smallest object that covers the range and is larger than it.
    Up(Relative),
    /// `rdap-top`: the largest object that covers the range and is larger than it.
    Top(Relative),
}

/// A query whose answer is a list of objects, in pages.
#[derive(Debug)]
pub enum Search {
    /// `rdap-down`: the objects strictly inside the range that no other such object contains.
    Down(Relative),
    /// `rdap-bottom`: for each address of the range, the smallest object that holds it.
    Bottom(Relative),
    /// The objects that have a term which matches a pattern, as in `ips?name=ACME*`.
    Term {
        /// The class of the results.
        class: Class,
        /// The field whose index is searched.
        field: Field,
        /// The pattern, which is written backwards for an index of suffixes.
        pattern: Pattern,
    },
    /// The certificates that hold all of a range.
    Certificates(Range),
    /// A reverse search (RFC 9536): the objects with a related object for which all predicates hold.
    Reverse {
        /// The class of the results.
        class: Class,
        /// The class that the predicates test: entities or, for RPKI objects, also networks or autnums.
        related: Class,
        /// The predicates, with the likely most selective first and those on roles last. At least one is
        /// not on roles.
        predicates: Vec<Predicate>,
    },
}

/// The arguments of a relation search (RFC 9910).
#[derive(Clone, Copy, Debug)]
pub struct Relative {
    /// The class of the results: networks, autnums or domains.
    pub class: Class,
    /// The addresses or AS numbers that the results are related to. No object need have this range.
    pub range: Range,
    /// A status that objects must have. The search proceeds as if all others were not there.
    pub status: Option<Statuses>,
}

impl Lookup {
    /// Returns the path of the lookup as RFC 9082 writes it, for a redirect to a server that takes none of
    /// our other spellings. Only lookups by range and of domains have one.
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

/// Appends the RFC 9082 path for a range, such as `ip/192.0.2.0/24`. That RFC has no ranges, so a block of
/// AS numbers, or addresses that are no prefix, are asked for by their first value.
pub fn write_lookup_path(class: Class, range: Range, path: &mut String) {
    path.extend([class.lookup_path(), "/"]);
    range.first().write_to(path);
    if let Some(length) = range.prefix_length().filter(|_| class == Class::Network && range.span() > 0) {
        path.extend(["/", itoa::Buffer::new().format(length)]);
    }
}

impl Search {
    /// Returns the class of the results.
    pub fn class(&self) -> Class {
        match self {
            Search::Down(Relative { class, .. }) | Search::Bottom(Relative { class, .. }) => *class,
            Search::Term { class, .. } | Search::Reverse { class, .. } => *class,
            Search::Certificates(_) => Class::Certificate,
        }
    }

    /// Returns the predicates of a reverse search. Other searches have none.
    pub fn predicates(&self) -> &[Predicate] {
        match self {
            Search::Reverse { predicates, .. } => predicates,
            _ => &[],
        }
    }
}

/// A property of the related object that a reverse search can test. The order of the variants breaks ties
/// when predicates are sorted, so cursors depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    /// The handle.
    Handle,
    /// An e-mail address on an entity's contact card.
    Email,
    /// A name on an entity's contact card, which jCard calls `fn`.
    Name,
    /// A role that an entity has for the searched object.
    Role,
}

impl Property {
    /// Returns the name of the query parameter.
    pub fn name(self) -> &'static str {
        match self {
            Property::Handle => "handle",
            Property::Email => "email",
            Property::Name => "fn",
            Property::Role => "role",
        }
    }

    /// Returns whether searching by this property can profile a person.
    pub fn is_personal(self) -> bool {
        matches!(self, Property::Email | Property::Name)
    }
}

/// One condition of a reverse search, such as `fn=Blue*`.
#[derive(Debug)]
pub struct Predicate {
    /// The property that is tested.
    pub property: Property,
    /// The pattern that one of the property's values must match.
    pub pattern: Pattern,
}
