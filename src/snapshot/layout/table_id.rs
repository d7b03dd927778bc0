//! The names under which a catalog lists its tables.

use std::fmt;

use crate::record::{Class, Field, Statuses};
use crate::wire::{Raw, stored_as};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableId {
    Records(Class),
    Index(Class, Field),
    Routes,
    /// The same rows as `Routes`, so that an AS's routes lie together.
    RoutesByOrigin,
    AsNames,
    /// The records that have one status, where that is not the usual one.
    WithStatus(Class, Statuses),
    /// The records that start a [`Run`](crate::snapshot::Run), among all or among those with one status.
    Starts(Class, Option<Statuses>),
    /// One of the numbered tables that hold the records of runs.
    Siblings(Class, u8),
    /// Of a later release. No query reads it, but its blocks are published and kept with the rest.
    Unknown(Box<str>),
}

impl TableId {
    /// Entities are stored by handle, so their records serve as that index.
    pub fn index(class: Class, field: Field) -> TableId {
        match (class, field) {
            (Class::Entity, Field::Handle) => TableId::Records(class),
            _ => TableId::Index(class, field),
        }
    }

    fn named(name: &str) -> TableId {
        let class = |path: &str| Class::ALL.into_iter().find(|class| class.search_path() == path);
        let index = || {
            let (path, field) = name.split_once(" by ")?;
            let class = class(path)?;
            Some(TableId::Index(class, *Field::of(class).iter().find(|known| known.name() == field)?))
        };
        let routing = || {
            [TableId::Routes, TableId::RoutesByOrigin, TableId::AsNames]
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
            .or_else(routing)
            .or_else(shortcut)
            .unwrap_or_else(|| TableId::Unknown(name.into()))
    }
}

impl Default for TableId {
    fn default() -> TableId {
        TableId::Unknown(Box::default())
    }
}

/// The stored name.
impl fmt::Display for TableId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            TableId::Records(class) => f.write_str(class.search_path()),
            TableId::Index(class, field) => write!(f, "{} by {}", class.search_path(), field.name()),
            TableId::Routes => f.write_str("routes"),
            TableId::RoutesByOrigin => f.write_str("routes by origin"),
            TableId::AsNames => f.write_str("as names"),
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
