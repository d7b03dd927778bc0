//! The interface through which a reader hands over what it finds.
//!
//! In a build the [`Sink`] is the staging area, and in unit tests it is a recorder, so no reader depends
//! on either. The sink also keeps the report's accounts, in which `read + derived = kept + merged +
//! skipped`. A reader keeps that sum true by following three rules:
//!
//! 1. It wraps each record of its input in `sink.record(line, parse)`, which counts the record as read.
//! 2. Inside `parse`, it either calls one of the `keep` methods once, or returns a [`Skip`].
//! 3. It counts each further object that the same record gives as derived, usually with `sink.derive`.

use std::fmt::Display;

use rdap_edge::record::{AsName, Class, Record, UndelegatedReason};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{BootstrapService, SourcePart};

use super::rank::Rank;
use super::routing::found::ObservedRoute;
use super::rpki::found::{Annotation, Dump, Payload, Provenance};
use super::skip::{Parsed, Skip};
use crate::input::Ending;
use crate::registry::Source;

/// The receiver of a reader's records, warnings and counts.
///
/// The `keep` methods that return [`Parsed`] refuse what cannot be stored, such as a record over a limit.
pub trait Sink: Send {
    /// Names the file that the next records come from.
    fn enter_file(&mut self, name: &str);
    /// Says whether the next records of the file were written by `rdap-edge export` from a snapshot of
    /// the current format, and so have been through the linking stage before.
    fn set_exported(&mut self, is_exported: bool);
    /// Says how the file ended, if its format is one of lines.
    fn note_ending(&mut self, _ending: Ending) {}
    /// Says that the file has this many records fewer than its header declares.
    fn note_missing(&mut self, _records: u64) {}
    /// Counts a record as read, and notes its first line for messages. `line` is 0 in a file that has no
    /// lines. Readers call `record` instead.
    fn begin_record(&mut self, line: u64);
    /// Ends the current record, and counts it as skipped if `outcome` is an error.
    fn end_record(&mut self, outcome: Parsed);
    /// Returns how many records have been begun so far, including those of earlier files.
    fn records_read(&self) -> u64;
    /// Counts a further object that the current record gave, and that was kept.
    fn count_derived(&mut self);
    /// Counts a further object that the current record gave, and that is left out.
    fn skip_derived(&mut self, skip: Skip);
    /// Counts values that were dropped as filler. `kind` is their label in the report, such as "dates".
    fn count_filler(&mut self, kind: &str, count: u64);
    /// Adds a warning about the current file and line to the report. Readers call `warn` instead.
    fn add_warning(&mut self, message: &dyn Display);

    /// Keeps a network, autnum, domain, nameserver or entity.
    fn keep(&mut self, record: Record, rank: Rank, source: &Source) -> Parsed;
    /// Keeps a ROA, ASPA or resource certificate.
    fn keep_rpki(&mut self, record: Record, provenance: Provenance, source: &Source) -> Parsed;
    /// Keeps a row of an export that names its ROA, as a ROA of that one prefix. `trust_anchor` is empty if the
    /// export names none.
    fn keep_exported_roa(&mut self, record: Record, trust_anchor: &str) -> Parsed;
    /// Keeps a validated ROA payload that names no signed object.
    fn keep_payload(&mut self, payload: Payload);
    /// Keeps the objects of rpki-client's dump. Each has been counted as a record before, and has a handle
    /// that can be served.
    fn keep_dump(&mut self, dump: Dump);
    /// Keeps an entry of an RPKI metadata file, which the linking stage applies to the object that it
    /// names.
    fn keep_annotation(&mut self, annotation: Annotation);
    /// Keeps a service of an RDAP bootstrap file, from which redirects are made.
    fn keep_bootstrap_service(&mut self, bootstrap_service: BootstrapService);
    /// Keeps a route that a BGP table or a route object has.
    fn keep_route(&mut self, observed: ObservedRoute) -> Parsed;
    /// Notes a range that a source lists as free or as special. That makes no object, so it is not counted.
    fn note_undelegated(&mut self, range: Range, reason: UndelegatedReason, source: &Source);
    /// Keeps an entry of a list of AS names.
    fn keep_as_name(&mut self, name: AsName) -> Parsed;

    /// Notes that a source has a record, such as a route object, which last changed at `time` if that is
    /// known. Like all times here, it is in seconds since 1970. The newest change dates a source that
    /// declares no date.
    fn note_change(&mut self, source: &Source, time: Option<i64>);
    /// Records the date that a file declares for a source of which it may be only a part. It overrides the
    /// dates of the source's records. `None` declares that the source has no date.
    fn declare_source(&mut self, source: &Source, time: Option<i64>);
    /// Records the address families or trust anchors that an export lists for one of its sources.
    fn declare_parts(&mut self, source: &Source, parts: Vec<SourcePart>);
    /// Says that the file is an edition of `source`, which means a whole copy of it: a statistics file, an
    /// RPKI export, a BGP table or a list of AS names. `time` is the date in its content, if it has one. A
    /// reader may call this before or after it keeps the records.
    fn declare_edition(&mut self, source: &Source, time: Option<i64>);
    /// Says that an RPKI export has a list of ASPAs or of routers' certificates, even if that list is empty.
    fn declare_exported_list(&mut self, _class: Class) {}
    /// Ends the editions that have been declared. This happens at the end of each file, and a reader calls it
    /// where files that were joined end to end meet.
    fn end_editions(&mut self);

    /// Calls `read` with each number below `count`, and a sink for that part of the file. The parts may
    /// be read in parallel, but the result is the same as if they were read in order.
    fn in_parts(&mut self, count: usize, read: &(dyn Fn(usize, &mut dyn Sink) + Sync));
}

impl dyn Sink + '_ {
    /// Reads one record of the input, which starts at `line`. `parse` must either keep exactly one thing,
    /// apart from derived objects, or return the reason why it does not.
    pub fn record(&mut self, line: u64, parse: impl FnOnce(&mut dyn Sink) -> Parsed) {
        self.begin_record(line);
        let outcome = parse(self);
        self.end_record(outcome);
    }

    /// Reports a fault that does not cause a whole record to be skipped.
    pub fn warn(&mut self, message: impl Display) {
        self.add_warning(&message);
    }

    /// Returns the parsed value. If parsing failed, warns that `member` is left out, and returns `None`.
    pub fn or_warn<T>(&mut self, member: &str, parsed: Parsed<T>) -> Option<T> {
        if let Err(Skip::Bad(cause) | Skip::Unserved(cause)) = &parsed {
            self.warn(format_args!("{member} left out: {cause}"));
        }
        parsed.ok()
    }

    /// Keeps and counts a further object that the current record implies. If the sink refuses the object,
    /// that is only a warning.
    pub fn derive(&mut self, record: Record, rank: Rank, source: &Source) {
        let kept = self.keep(record, rank, source);
        if self.or_warn("a related object", kept).is_some() {
            self.count_derived();
        }
    }
}
