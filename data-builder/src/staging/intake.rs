//! Receives each record from a reader, counts it, and keeps it in memory until all inputs are read.
//!
//! A reader may split its file among threads. Each thread then fills an [`Intake`] of its own, and those
//! are joined in the order of the file, so the result does not depend on timing.

use std::fmt::Display;
use std::sync::Arc;

use rayon::prelude::*;
use rdap_edge::record::{Action, AsName, Body, ByClass, Class, Record, Undelegated, UndelegatedReason};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{BootstrapService, SourcePart};

use super::dump;
use super::edition::{Edition, OpenEditions};
use super::file_date::date_in;
use super::labels::Labels;
use super::report::{Place, Report};
use super::routing::RoutingIntake;
use super::rpki::{PlacedAnnotation, RpkiIntake, RpkiObject};
use super::servable::check_servable;
use super::sources::Sources;
use super::staged::Staged;
use crate::format::{Annotation, Dump, ObservedRoute, Parsed, Payload, Provenance, Rank, Sink, Skip, bad};
use crate::input::Ending;
use crate::limits;
use crate::registry::Source;

/// The [`Sink`] of a build: all that has been read so far.
#[derive(Default)]
pub struct Intake {
    /// The records of each class, in the order read. RPKI objects join them only once they are merged.
    pub records: ByClass<Vec<Staged>>,
    /// The RPKI objects, payloads and metadata.
    pub rpki: RpkiIntake,
    /// The routes and AS names.
    pub routing: RoutingIntake,
    /// The ranges that a source lists as free or as special.
    pub undelegated: Vec<Undelegated>,
    /// The services of IANA's bootstrap files, to which lookups may be redirected.
    pub bootstrap_services: Vec<BootstrapService>,
    /// The sources that were seen, and their dates.
    pub sources: Sources,
    /// The account of every record.
    pub report: Report,
    /// The editions that have been read, until they are chosen among.
    pub(super) editions: Vec<Edition>,
    /// The editions of the current file.
    pub(super) open_editions: OpenEditions,
    /// Where the reader stands in the inputs.
    pub(super) place: Place,
    /// What the user says about the input, if the intake is for one alone.
    pub(super) labels: Arc<Labels>,
    /// How the last file of lines ended.
    pub(super) ending: Option<Ending>,
    /// How many records the files lack, by the counts in their headers.
    pub(super) missing: u64,
}

impl Intake {
    /// Returns an empty intake that skips the routes which fewer than `min_peers` peers saw.
    pub fn new(min_peers: u32) -> Intake {
        Intake { routing: RoutingIntake::new(min_peers), ..Intake::default() }
    }

    /// Returns whether nothing was kept that a snapshot could serve.
    pub fn is_empty(&self) -> bool {
        self.records.values().all(Vec::is_empty)
            && self.rpki.objects.is_empty()
            && self.rpki.payloads.is_empty()
            && self.routing.is_empty()
            && self.undelegated.is_empty()
            && self.bootstrap_services.is_empty()
    }

    /// Appends what another thread read from a later part of the file, or what a later input had.
    pub(super) fn absorb(&mut self, part: Intake) {
        for (class, more) in part.records {
            append(&mut self.records[class], more);
        }
        append(&mut self.rpki.objects, part.rpki.objects);
        self.editions.extend(part.editions);
        self.open_editions.absorb(part.open_editions);
        self.rpki.annotations.extend(part.rpki.annotations);
        self.routing.absorb(part.routing);
        self.undelegated.extend(part.undelegated);
        self.bootstrap_services.extend(part.bootstrap_services);
        self.sources.absorb(part.sources);
        self.report.absorb(part.report);
    }
}

impl Sink for Intake {
    fn enter_file(&mut self, name: &str) {
        self.place = Place {
            date: self.labels.date.or_else(|| date_in(&self.labels.unmask(name))),
            file: name.into(),
            file_number: self.place.file_number.wrapping_add(1),
            ..Place::default()
        };
    }

    fn set_exported(&mut self, is_exported: bool) {
        self.place.is_exported = is_exported;
    }

    fn note_ending(&mut self, ending: Ending) {
        self.ending = Some(ending);
    }

    fn note_missing(&mut self, records: u64) {
        self.missing += records;
    }

    fn begin_record(&mut self, line: u64) {
        self.place.line = line;
        self.report.read += 1;
    }

    fn end_record(&mut self, outcome: Parsed) {
        if let Err(skip) = outcome {
            self.report.skip(&self.place, skip);
        }
        self.place.line = 0;
    }

    fn records_read(&self) -> u64 {
        self.report.read
    }

    fn count_derived(&mut self) {
        self.report.derived += 1;
    }

    fn skip_derived(&mut self, skip: Skip) {
        self.report.derived += 1;
        self.report.skip(&self.place, skip);
    }

    fn count_filler(&mut self, kind: &str, count: u64) {
        self.report.filler.add(kind, count);
    }

    fn add_warning(&mut self, message: &dyn Display) {
        self.report.warnings.add(format_args!("{}: {message}", self.place));
    }

    fn keep(&mut self, record: Record, rank: Rank, source: &Source) -> Parsed {
        check_servable(&record)?;
        let staged = Staged::within_limit(&record, rank, source.lineage, &self.place)?;
        let changes = record.events.iter().filter(|event| !matches!(event.action, Action::Other(_)));
        self.sources.note_change(source, changes.map(|event| event.time).max(), self.place.date);
        match self.open_editions.statistics_of(source) {
            Some(edition) => edition.rows.push((record.class(), staged)),
            None => self.records[record.class()].push(staged),
        }
        Ok(())
    }

    fn keep_rpki(&mut self, record: Record, provenance: Provenance, source: &Source) -> Parsed {
        check_servable(&record)?;
        self.note_change(source, record.publication().and_then(|publication| publication.not_before));
        let is_of_an_edition = matches!(provenance, Provenance::Exported | Provenance::ExportedWithUri);
        if !is_of_an_edition && !self.place.is_exported && matches!(record.body, Body::Roa(_)) {
            // A signed object does not say below which trust anchor it lies.
            self.sources.note_parts(source, Vec::new());
        }
        let objects = if is_of_an_edition {
            &mut self.open_editions.others.rpki_objects
        } else {
            &mut self.rpki.objects
        };
        objects.push(RpkiObject {
            record,
            provenance,
            lineage: source.lineage,
            trust_anchor: Box::default(),
            place: self.place.clone(),
        });
        Ok(())
    }

    fn keep_exported_roa(&mut self, record: Record, trust_anchor: &str) -> Parsed {
        self.keep_rpki(record, Provenance::ExportedWithUri, Source::rpki())?;
        self.open_editions.note_trust_anchor(trust_anchor);
        if let Some(kept) = self.open_editions.others.rpki_objects.last_mut() {
            kept.trust_anchor = trust_anchor.into();
        }
        Ok(())
    }

    fn keep_payload(&mut self, payload: Payload) {
        self.open_editions.note_trust_anchor(&payload.trust_anchor);
        self.open_editions.others.payloads.push(payload);
    }

    fn keep_dump(&mut self, dump: Dump) {
        self.editions.push(dump::edition_of(dump, &self.place));
    }

    fn keep_annotation(&mut self, annotation: Annotation) {
        self.rpki.annotations.push(PlacedAnnotation { annotation, place: self.place.clone() });
    }

    fn keep_bootstrap_service(&mut self, bootstrap_service: BootstrapService) {
        self.bootstrap_services.push(bootstrap_service);
    }

    fn keep_route(&mut self, observed: ObservedRoute) -> Parsed {
        self.routing.keep_route(observed, &self.place, &mut self.open_editions.others.announced)
    }

    fn note_undelegated(&mut self, range: Range, reason: UndelegatedReason, source: &Source) {
        let list = self
            .open_editions
            .statistics_of(source)
            .map_or(&mut self.undelegated, |edition| &mut edition.undelegated);
        list.push(Undelegated { range, reason, source: source.name.clone() });
    }

    fn keep_as_name(&mut self, name: AsName) -> Parsed {
        if name.name.len().max(name.organisation.len()) > limits::AS_NAME_BYTES {
            return Err(bad(format_args!("the name is over the limit of {} bytes", limits::AS_NAME_BYTES)));
        }
        let names = if self.place.is_exported {
            &mut self.routing.names
        } else {
            &mut self.open_editions.others.names
        };
        names.push(name);
        Ok(())
    }

    fn note_change(&mut self, source: &Source, time: Option<i64>) {
        self.sources.note_change(source, time, self.place.date);
    }

    fn declare_source(&mut self, source: &Source, time: Option<i64>) {
        self.sources.declare(source, time);
    }

    fn declare_parts(&mut self, source: &Source, parts: Vec<SourcePart>) {
        self.sources.note_parts(source, parts);
    }

    fn declare_edition(&mut self, source: &Source, time: Option<i64>) {
        self.open_editions.declare(source, time);
    }

    fn declare_exported_list(&mut self, class: Class) {
        self.open_editions.exported_lists.push(class);
    }

    fn end_editions(&mut self) {
        self.editions.extend(self.open_editions.end(&self.place, &self.labels));
    }

    fn in_parts(&mut self, count: usize, read: &(dyn Fn(usize, &mut dyn Sink) + Sync)) {
        if count == 1 {
            return read(0, self);
        }
        let read_apart = |number| {
            let mut part = Intake {
                place: self.place.clone(),
                labels: self.labels.clone(),
                ..Intake::new(self.routing.min_peers)
            };
            read(number, &mut part);
            part
        };
        let parts: Vec<Intake> = (0..count).into_par_iter().map(read_apart).collect();
        let payloads = parts.iter().map(|part| part.open_editions.others.payloads.len());
        self.open_editions.others.payloads.reserve(payloads.sum());
        parts.into_iter().for_each(|part| self.absorb(part));
    }
}

/// Appends a list without copying it if it is the first, as the one table or export of most builds is.
pub(super) fn append<T>(list: &mut Vec<T>, mut more: Vec<T>) {
    if list.is_empty() { *list = more } else { list.append(&mut more) }
}
