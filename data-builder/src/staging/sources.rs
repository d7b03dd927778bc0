//! Tracks the sources that records came from, and the date of each.
//!
//! A source is as old as the oldest of its dated editions that are used. Without one, its date is the one in
//! its header, or else that of its newest change, or else the one in its file's name.

use std::collections::BTreeMap;

use rdap_edge::snapshot::{self, Scope, SourcePart};

use crate::registry::Source;

/// The sources that have been seen so far.
#[derive(Default)]
pub struct Sources {
    /// What is known of the date of each.
    dates: BTreeMap<Source, Dates>,
    /// When the oldest stale download of a source was last confirmed, by the name of the source.
    stale_since: BTreeMap<String, i64>,
}

/// All that can date a source. Times are in seconds since 1970.
#[derive(Default)]
struct Dates {
    /// The time of the oldest dated edition that is used.
    oldest_edition: Option<i64>,
    /// What its headers say.
    declared: Declared,
    /// The latest date in any of its records.
    newest_change: Option<i64>,
    /// The latest date in the name of any of its files.
    newest_file: Option<i64>,
    /// The oldest time of each address family or trust anchor.
    parts: BTreeMap<Scope, Option<i64>>,
    /// Whether some of its data does not say which part it belongs to, so that `parts` may be incomplete.
    has_unscoped_data: bool,
}

/// What a header says about the date. Of several headers, the greatest in the derived order counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Declared {
    /// No header was seen.
    #[default]
    Nothing,
    /// The source was declared without a date, and gets none from its records.
    Undated,
    /// The source was declared with this time.
    Date(i64),
}

fn older(one: Option<i64>, other: Option<i64>) -> Option<i64> {
    one.into_iter().chain(other).min()
}

impl Dates {
    fn time(&self) -> Option<i64> {
        match self.declared {
            Declared::Nothing => self.oldest_edition.or(self.newest_change).or(self.newest_file),
            Declared::Undated => self.oldest_edition,
            Declared::Date(time) => older(self.oldest_edition, Some(time)),
        }
    }

    fn add_part(&mut self, scope: Scope, time: Option<i64>) {
        let known = self.parts.entry(scope).or_default();
        *known = older(*known, time);
    }
}

impl Sources {
    /// Applies a change to the dates of a source. This runs for every record, so it copies the source only
    /// if it is new.
    fn update(&mut self, source: &Source, change: impl FnOnce(&mut Dates)) {
        match self.dates.get_mut(source) {
            Some(dates) => change(dates),
            None => change(self.dates.entry(source.clone()).or_default()),
        }
    }

    /// Notes that a source has a record, which last changed at `time` and is in a file whose name has
    /// `file_date`.
    pub fn note_change(&mut self, source: &Source, time: Option<i64>, file_date: Option<i64>) {
        self.update(source, |dates| {
            dates.newest_change = dates.newest_change.max(time);
            dates.newest_file = dates.newest_file.max(file_date);
        });
    }

    /// Notes the date that a header gives for a source. `None` says that it has no date, whatever its
    /// records say.
    pub fn declare(&mut self, source: &Source, time: Option<i64>) {
        self.update(source, |dates| {
            dates.declared = dates.declared.max(time.map_or(Declared::Undated, Declared::Date))
        });
    }

    /// Notes the time of an edition that is used.
    pub fn note_edition(&mut self, source: &Source, time: Option<i64>) {
        self.update(source, |dates| dates.oldest_edition = older(dates.oldest_edition, time));
    }

    /// Notes the parts that some of a source's data covers. No parts at all mean that the data does not say.
    pub fn note_parts(&mut self, source: &Source, parts: Vec<SourcePart>) {
        self.update(source, |dates| {
            dates.has_unscoped_data |= parts.is_empty();
            parts.into_iter().for_each(|SourcePart { scope, time }| dates.add_part(scope, time));
        });
    }

    /// Gives every source and part the date that the user has set.
    pub fn redate(&mut self, time: i64) {
        for dates in self.dates.values_mut() {
            dates.declared = Declared::Date(time);
            dates.parts.values_mut().for_each(|part| *part = Some(time));
        }
    }

    /// Notes that some of a source's data is from a copy that its server last confirmed at `since`.
    pub fn note_stale(&mut self, name: &str, since: i64) {
        let known = self.stale_since.entry(name.to_owned()).or_insert(since);
        *known = since.min(*known);
    }

    /// Adds the sources that another thread saw, or that another input has.
    pub fn absorb(&mut self, other: Sources) {
        other.stale_since.iter().for_each(|(name, &since)| self.note_stale(name, since));
        for (source, more) in other.dates {
            let dates = self.dates.entry(source).or_default();
            dates.oldest_edition = older(dates.oldest_edition, more.oldest_edition);
            dates.declared = dates.declared.max(more.declared);
            dates.newest_change = dates.newest_change.max(more.newest_change);
            dates.newest_file = dates.newest_file.max(more.newest_file);
            dates.has_unscoped_data |= more.has_unscoped_data;
            more.parts.into_iter().for_each(|(scope, time)| dates.add_part(scope, time));
        }
    }

    /// Returns the date of a source, as the catalog will have it.
    pub fn time_of(&self, source: &Source) -> Option<i64> {
        self.dates.get(source)?.time()
    }

    /// Lists the sources for the catalog, in the order of their names.
    pub fn dated(&self) -> Vec<snapshot::Source> {
        let source = |(source, dates): (&Source, &Dates)| {
            let parts = dates.parts.iter().filter(|_| !dates.has_unscoped_data);
            snapshot::Source {
                name: source.name.clone(),
                kind: source.kind,
                registry: source.authority().map(|registry| registry.name().to_owned()),
                time: dates.time(),
                stale_since: self.stale_since.get(&source.name).copied(),
                parts: parts.map(|(scope, &time)| SourcePart { scope: scope.clone(), time }).collect(),
            }
        };
        self.dates.iter().map(source).collect()
    }
}
