//! Works out how old a summary is: the date of the oldest source behind it.
//!
//! IANA's registries do not count, since they change rarely and are not out of date for being old. An undated
//! source does not count either.

use crate::record::{Record, Route};
use crate::resource::Space;
use crate::snapshot::{Catalog, Source, SourceKind};

/// A day in UTC, as `YYYY-MM-DD`. Days order as their texts do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day([u8; 10]);

impl Day {
    /// Returns the day of a time in seconds since 1970, or `None` if its year has no four digits.
    pub(super) fn of(seconds: i64) -> Option<Day> {
        let date = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::from_second(seconds).ok()?).date();
        let (year, month, day) = (u16::try_from(date.year()).ok()?, date.month() as u16, date.day() as u16);
        let digit = |number: u16, place: u16| b'0' + (number / place % 10) as u8;
        let [century, decade] = [[1000, 100], [10, 1]].map(|places| places.map(|place| digit(year, place)));
        Some(Day([
            century[0],
            century[1],
            decade[0],
            decade[1],
            b'-',
            digit(month, 10),
            digit(month, 1),
            b'-',
            digit(day, 10),
            digit(day, 1),
        ]))
    }

    /// Reads a day from the text that [`Day::as_str`] gives.
    pub(super) fn parse(text: &str) -> Option<Day> {
        let midnight = text.parse::<jiff::civil::Date>().ok()?.to_datetime(jiff::civil::Time::midnight());
        Day::of(jiff::tz::Offset::UTC.to_timestamp(midnight).ok()?.as_second())
            .filter(|day| day.as_str() == text)
    }

    /// Returns the day as text.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

/// Returns the oldest of the days that are known.
pub(super) fn oldest(days: impl IntoIterator<Item = Option<Day>>) -> Option<Day> {
    days.into_iter().flatten().min()
}

/// Returns the day of the source with this name.
pub(super) fn day_of_source(name: &str, catalog: &Catalog) -> Option<Day> {
    Day::of(catalog.source(name).filter(|source| !source.is_ianas())?.time?)
}

/// Returns the day of the oldest source that a record has members from.
pub(super) fn day_of_record(record: &Record, catalog: &Catalog) -> Option<Day> {
    oldest([&record.source].into_iter().chain(&record.other_sources).map(|name| day_of_source(name, catalog)))
}

/// The days of the sources that are merged into one table, so that a row does not say which of them it is from.
/// Each is the oldest of its kind.
#[derive(Clone, Copy)]
pub(super) struct SharedDays {
    ipv4_tables: Option<Day>,
    ipv6_tables: Option<Day>,
    /// The day of the RPKI data.
    pub rpki: Option<Day>,
    /// The day of the lists of AS names.
    pub as_names: Option<Day>,
}

impl SharedDays {
    /// Looks the days up in a catalog.
    pub fn of(catalog: &Catalog) -> SharedDays {
        let oldest_of = |kind, time: &dyn Fn(&Source) -> Option<i64>| {
            Day::of(catalog.sources_of(kind).filter_map(time).min()?)
        };
        let tables = |space| oldest_of(SourceKind::BgpTable, &|source| source.time_of_family(space));
        SharedDays {
            ipv4_tables: tables(Space::V4).filter(|_| catalog.routing.v4.announced > 0),
            ipv6_tables: tables(Space::V6).filter(|_| catalog.routing.v6.announced > 0),
            rpki: oldest_of(SourceKind::Rpki, &|source| source.time),
            as_names: oldest_of(SourceKind::AsNames, &|source| source.time),
        }
    }

    /// Returns the day of the BGP tables of an address family. They are behind an answer even if they have no
    /// route for it, since that is what they say about it.
    pub fn tables(&self, space: Space) -> Option<Day> {
        if space == Space::V4 { self.ipv4_tables } else { self.ipv6_tables }
    }

    /// Returns the day of the tables that have a route, or else that of its route objects.
    pub fn route(&self, route: &Route, catalog: &Catalog) -> Option<Day> {
        let of_registry =
            |registry: &String| day_of_source(&SourceKind::RouteObjects.source_name(registry), catalog);
        if route.is_announced {
            self.tables(route.prefix.space())
        } else {
            oldest(route.registries.iter().map(of_registry))
        }
    }
}
