//! Tracks the sources that records came from, and the date of each.
//!
//! A source's date is the one in its header, or else that of its newest change.

use std::collections::BTreeMap;

use rdap_edge::snapshot;

use crate::registry::Source;

/// The sources that have been seen so far.
#[derive(Default)]
pub struct Sources {
    /// What is known of the date of each.
    dates: BTreeMap<Source, Dates>,
}

/// The two things that can date a source. Times are in seconds since 1970.
#[derive(Clone, Copy, Default)]
struct Dates {
    /// What its headers say.
    declared: Declared,
    /// The latest date in any of its records.
    newest_change: Option<i64>,
}

/// What a header says about the date. Of several headers, the greatest in the derived order counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Declared {
    /// No header was seen, so the newest change dates the source.
    #[default]
    Nothing,
    /// The source was declared without a date, and gets none.
    Undated,
    /// The source was declared with this time.
    Date(i64),
}

impl Sources {
    /// Notes that a source has a record, which last changed at `time` if that is known.
    pub fn note_change(&mut self, source: &Source, time: Option<i64>) {
        match self.dates.get_mut(source) {
            Some(dates) => dates.newest_change = dates.newest_change.max(time),
            None => _ = self.dates.insert(source.clone(), Dates { newest_change: time, ..Dates::default() }),
        }
    }

    /// Notes the date that a header gives for a source. `None` says that it has no date, whatever its
    /// records say.
    pub fn declare(&mut self, source: &Source, time: Option<i64>) {
        let dates = self.dates.entry(source.clone()).or_default();
        dates.declared = dates.declared.max(time.map_or(Declared::Undated, Declared::Date));
    }

    /// Adds the sources that another thread saw.
    pub fn absorb(&mut self, other: Sources) {
        for (source, Dates { declared, newest_change }) in other.dates {
            let dates = self.dates.entry(source).or_default();
            *dates = Dates {
                declared: dates.declared.max(declared),
                newest_change: dates.newest_change.max(newest_change),
            };
        }
    }

    /// Lists the sources for the catalog, in the order of their names.
    pub fn dated(&self) -> Vec<snapshot::Source> {
        let source = |(source, dates): (&Source, &Dates)| snapshot::Source {
            name: source.name.clone(),
            kind: source.kind,
            registry: source.authority().map(|registry| registry.name().to_owned()),
            time: match dates.declared {
                Declared::Nothing => dates.newest_change,
                Declared::Undated => None,
                Declared::Date(time) => Some(time),
            },
        };
        self.dates.iter().map(source).collect()
    }
}
