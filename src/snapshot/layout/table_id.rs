//! The names under which a catalog lists its tables.
//!
//! A name is stored as text, such as `ips`, `ips by Name` or `ips, siblings 3`, so that a release can
//! keep a table that it does not know.

use std::fmt;

use crate::record::{Class, Field, Statuses};
use crate::wire::{Raw, stored_as};

/// The identity of a table, which says what its rows are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableId {
    /// The records of one class.
    Records(Class),
    /// The [`Posting`](crate::snapshot::Posting)s that lead from the terms of one field to records.
    Index(Class, Field),
    /// The routes, sorted by prefix.
    Routes,
    /// The same routes sorted by origin, so that an AS's routes lie together.
    RoutesByOrigin,
    /// The [`StateCounts`](crate::snapshot::StateCounts) of each AS with many routes, and copies of its routes
    /// in rare states. A generation that lists this table has the RPKI states in the masks of all routes.
    RoutesByState,
    /// The names of AS numbers.
    AsNames,
    /// The ranges that are free or have a special purpose.
    Undelegated,
    /// The addresses that lie below none of the trust anchors that the RPKI data has. The table has rows only
    /// if that data is known to be partial.
    OutsideTrustAnchors,
    /// A digest of each entry that the build withheld. The table is left out if there were none.
    Withheld,
    /// The [`Named`](crate::snapshot::Named) objects under each word of their names.
    NamesByWord,
    /// The same objects once each, those with the most address space first.
    NamesBySize,
    /// Copies of the records that have one status, unless that is the status of most records.
    WithStatus(Class, Statuses),
    /// The keys of the records that start a [`Run`](crate::snapshot::Run), in searches for one status or,
    /// with `None`, in searches without a status.
    Starts(Class, Option<Statuses>),
    /// One of the numbered tables that hold copies of the records in runs.
    Siblings(Class, u8),
    /// A table of a later release. No query reads it, but its blocks are published and kept with the
    /// rest.
    Unknown(Box<str>),
}

impl TableId {
    /// Returns the table in which to search a class by a field. Entities are stored by handle, so their
    /// records serve as that index.
    pub fn index(class: Class, field: Field) -> TableId {
        match (class, field) {
            (Class::Entity, Field::Handle) => TableId::Records(class),
            _ => TableId::Index(class, field),
        }
    }

    /// Parses the name that `Display` writes.
    fn named(name: &str) -> TableId {
        let class = |path: &str| Class::ALL.into_iter().find(|class| class.search_path() == path);
        let index = || {
            let (path, field) = name.split_once(" by ")?;
            let class = class(path)?;
            Some(TableId::Index(class, *Field::of(class).iter().find(|known| known.name() == field)?))
        };
        let fixed = || {
            [
                TableId::Routes,
                TableId::RoutesByOrigin,
                TableId::RoutesByState,
                TableId::AsNames,
                TableId::Undelegated,
                TableId::OutsideTrustAnchors,
                TableId::Withheld,
                TableId::NamesByWord,
                TableId::NamesBySize,
            ]
            .into_iter()
            .find(|id| id.to_string() == name)
        };
        let shortcut = || {
            let (view, part) = name.split_once(", ").map_or((name, None), |(view, part)| (view, Some(part)));
            let (path, status) = match view.split_once(" with status ") {
                Some((path, status)) => (path, Some(Statuses::parse(status)?)),
                None => (view, None),
            };
            match (class(path)?, status, part) {
                (class, Some(status), None) => Some(TableId::WithStatus(class, status)),
                (class, status, Some("starts")) => Some(TableId::Starts(class, status)),
                (class, None, Some(part)) => {
                    Some(TableId::Siblings(class, part.strip_prefix("siblings ")?.parse().ok()?))
                }
                _ => None,
            }
        };
        class(name)
            .map(TableId::Records)
            .or_else(index)
            .or_else(fixed)
            .or_else(shortcut)
            .unwrap_or_else(|| TableId::Unknown(name.into()))
    }
}

impl Default for TableId {
    fn default() -> TableId {
        TableId::Unknown(Box::default())
    }
}

/// Writes the name under which a catalog stores the table.
impl fmt::Display for TableId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TableId::Records(class) => f.write_str(class.search_path()),
            TableId::Index(class, field) => write!(f, "{} by {}", class.search_path(), field.name()),
            TableId::Routes => f.write_str("routes"),
            TableId::RoutesByOrigin => f.write_str("routes by origin"),
            TableId::RoutesByState => f.write_str("routes by state"),
            TableId::AsNames => f.write_str("as names"),
            TableId::Undelegated => f.write_str("undelegated ranges"),
            TableId::OutsideTrustAnchors => f.write_str("outside the trust anchors"),
            TableId::Withheld => f.write_str("withheld"),
            TableId::NamesByWord => f.write_str("names by word"),
            TableId::NamesBySize => f.write_str("names by size"),
            TableId::WithStatus(class, status) => {
                write!(f, "{} with status {}", class.search_path(), status.names().next().unwrap_or_default())
            }
            TableId::Starts(class, None) => write!(f, "{}, starts", class.search_path()),
            &TableId::Starts(class, Some(status)) => {
                write!(f, "{}, starts", TableId::WithStatus(class, status))
            }
            TableId::Siblings(class, number) => write!(f, "{}, siblings {number}", class.search_path()),
            TableId::Unknown(name) => f.write_str(name),
        }
    }
}

stored_as!(TableId, |id| Raw::Bytes(id.to_string().as_bytes()), |raw| Some(TableId::named(
    str::from_utf8(raw.bytes()?).ok()?
)));
