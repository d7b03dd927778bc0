//! Reads each input into an [`Intake`] of its own, so that the build can judge it before it joins the rest.

use std::collections::BTreeSet;
use std::sync::Arc;

use rdap_edge::snapshot::SourceKind;

use super::intake::Intake;
use super::labels::Labels;
use super::report::{Place, Stale};
use crate::input::Profile;

impl Intake {
    /// Returns an empty intake for the next input, to be given to [`Intake::absorb_input`] or dropped.
    pub fn part_for(&self, labels: Labels) -> Intake {
        let place = Place { file_number: self.place.file_number, ..Place::default() };
        Intake { place, labels: Arc::new(labels), ..Intake::new(self.routing.min_peers) }
    }

    /// Gives the user's name and date to the sources of an input that has been read.
    pub fn apply_labels(&mut self) {
        for edition in &mut self.editions {
            edition.time = self.labels.date.or(edition.time);
            if let Some(renamed) = self.labels.rename(&edition.source) {
                edition.source = renamed;
            }
        }
        if let Some(date) = self.labels.date {
            self.sources.redate(date);
        }
    }

    /// Appends all that was read from an input.
    pub fn absorb_input(&mut self, part: Intake) {
        self.place.file_number = part.place.file_number;
        self.absorb(part);
    }

    /// Describes what was read from an input.
    pub fn profile(&self) -> Profile {
        let listed = self.sources.dated();
        let mut contents: BTreeSet<_> = listed.iter().map(|source| source.name.clone()).collect();
        for edition in &self.editions {
            // The names of these two kinds vary with the layout of the file, and with the user's labels.
            match edition.source.kind {
                SourceKind::BgpTable => {
                    contents
                        .extend(edition.scopes.iter().map(|family| format!("{} routes", family.member().1)));
                }
                SourceKind::AsNames => _ = contents.insert(edition.source.kind.source_name("")),
                _ => _ = contents.insert(edition.source.name.clone()),
            }
        }
        if !self.bootstrap_services.is_empty() {
            contents.insert("RDAP bootstrap services".to_owned());
        }
        let of_editions = self.editions.iter().filter_map(|edition| edition.time).max();
        let time = of_editions.or_else(|| listed.iter().filter_map(|source| source.time).max());
        Profile {
            contents,
            records: self.report.read.saturating_sub(self.report.malformed.count),
            // A date from the configuration says nothing about which of two downloads is newer.
            time: time.filter(|_| self.labels.date.is_none()),
            missing: self.missing,
            ending: self.ending,
        }
    }

    /// Notes that the input is a copy which its server last confirmed at `since`, in seconds since 1970.
    /// `cause` says why there is no newer one.
    pub fn mark_stale(&mut self, since: i64, cause: String) {
        let mut sources: BTreeSet<_> = self.sources.dated().into_iter().map(|source| source.name).collect();
        sources.extend(self.editions.iter().map(|edition| edition.source.name.clone()));
        // The bootstrap files are IANA's, though they make no source of their own.
        if sources.is_empty() && !self.bootstrap_services.is_empty() {
            sources.insert(SourceKind::Iana.source_name(""));
        }
        sources.iter().for_each(|name| self.sources.note_stale(name, since));
        let (name, url) = (self.labels.name.clone(), self.labels.shown.clone());
        self.report.stale.push(Stale { url, name, sources, since, cause });
    }
}
