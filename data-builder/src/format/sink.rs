//! Where a reader puts what it finds. Staging is the sink, and no reader needs to know it.

use std::fmt::Display;

use rdap_edge::record::{AsName, Record};
use rdap_edge::snapshot::BootstrapService;

use super::rank::Rank;
use super::routing::found::ObservedRoute;
use super::rpki::found::{Annotation, Payload, Provenance};
use super::skip::{Parsed, Skip};
use crate::registry::Source;

pub trait Sink: Send {
    /// Names the file that the next records come from.
    fn enter_file(&mut self, name: &str);
    /// Says whether the next records of the file are an export of this release, and so were linked before.
    fn set_exported(&mut self, is_exported: bool);
    /// `line` is 0 in a file that has no lines.
    fn begin_record(&mut self, line: u64);
    fn end_record(&mut self, outcome: Parsed);
    fn records_read(&self) -> u64;
    /// Counts a further object that the current record gave.
    fn count_derived(&mut self);
    /// Counts a further object of the current record, which is left out.
    fn skip_derived(&mut self, skip: Skip);
    fn count_filler(&mut self, kind: &str, count: u64);
    fn add_warning(&mut self, message: &dyn Display);

    fn keep(&mut self, record: Record, rank: Rank, source: &Source) -> Parsed;
    fn keep_rpki(&mut self, record: Record, provenance: Provenance, source: &Source) -> Parsed;
    fn keep_payload(&mut self, payload: Payload);
    fn keep_annotation(&mut self, annotation: Annotation);
    fn keep_bootstrap_service(&mut self, bootstrap_service: BootstrapService);
    fn keep_route(&mut self, observed: ObservedRoute) -> Parsed;
    fn keep_as_name(&mut self, name: AsName) -> Parsed;
    /// Of the times noted for a source of routes or AS names, the latest is its date.
    fn note_routing_source(&mut self, source: &Source, time: Option<i64>);
    /// Records the date that a file gives for a source, or that it says there is none.
    fn declare_source(&mut self, source: &Source, time: Option<i64>);

    /// Reads the numbered parts of a file on every core, with the same result as one after another.
    fn in_parts(&mut self, count: usize, read: &(dyn Fn(usize, &mut dyn Sink) + Sync));
}

impl dyn Sink + '_ {
    /// Counts one record of the input. `parse` either keeps exactly one thing or says why not.
    pub fn record(&mut self, line: u64, parse: impl FnOnce(&mut dyn Sink) -> Parsed) {
        self.begin_record(line);
        let outcome = parse(self);
        self.end_record(outcome);
    }

    /// Reports a fault that costs a part of a record, or nothing.
    pub fn warn(&mut self, message: impl Display) {
        self.add_warning(&message);
    }

    /// The value, or else a warning that this member is left out.
    pub fn or_warn<T>(&mut self, member: &str, parsed: Parsed<T>) -> Option<T> {
        if let Err(Skip::Bad(cause) | Skip::Unserved(cause)) = &parsed {
            self.warn(format_args!("{member} left out: {cause}"));
        }
        parsed.ok()
    }

    /// Keeps a further object that the current record implies.
    pub fn derive(&mut self, record: Record, rank: Rank, source: &Source) {
        let kept = self.keep(record, rank, source);
        if self.or_warn("a related object", kept).is_some() {
            self.count_derived();
        }
    }
}
