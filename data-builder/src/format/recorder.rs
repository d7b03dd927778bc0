//! A sink for unit tests, which records everything that a reader hands over.
//!
//! A test calls [`read`] with the text of a file, and then looks at the fields of the [`Recorder`].

use std::fmt::Display;

use rdap_edge::record::{AsName, Record, UndelegatedReason};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{BootstrapService, SourcePart};

use super::{Annotation, Dump, ObservedRoute, Parsed, Payload, Provenance, Rank, SeenIn, Sink, Skip};
use crate::registry::Source;

/// What a reader found in one input, in the order in which it found it.
#[derive(Default)]
pub struct Recorder {
    /// The RDAP objects, those of the RPKI included.
    pub records: Vec<Record>,
    /// The rank of each record that is not of the RPKI.
    pub ranks: Vec<Rank>,
    /// The ROA payloads that name no signed object.
    pub payloads: Vec<Payload>,
    /// The entries of an RPKI metadata file.
    pub annotations: Vec<Annotation>,
    /// The services of a bootstrap file.
    pub services: Vec<BootstrapService>,
    /// The routes of a BGP table, or the route objects.
    pub routes: Vec<RecordedRoute>,
    /// The names in a list of AS names.
    pub as_names: Vec<AsName>,
    /// The ranges that are free or special, and which of these each is.
    pub undelegated: Vec<(Range, UndelegatedReason)>,
    /// The name of each source that the reader dated, and that date in seconds since 1970.
    pub dates: Vec<(String, Option<i64>)>,
    /// Why each faulty record was skipped, as `LINE: CAUSE`.
    pub bad: Vec<String>,
    /// Why each sound record was skipped.
    pub unserved: Vec<String>,
    /// The warnings, without their file and line.
    pub warnings: Vec<String>,
    line: u64,
    records_read: u64,
}

/// An [`ObservedRoute`] that owns its text.
#[derive(Debug, PartialEq)]
pub struct RecordedRoute {
    /// The announced or registered prefix.
    pub prefix: Range,
    /// The AS that originates it.
    pub origin: u32,
    /// How many peers saw it, if a BGP table says so.
    pub peers: Option<u32>,
    /// The source of its route object, if it is not from a BGP table.
    pub registry: Option<String>,
}

/// Reads an input as a build does, and panics if the whole input is refused.
pub fn read(input: impl AsRef<[u8]>) -> Recorder {
    try_read("input", input).unwrap()
}

/// Returns the message with which a build refuses the whole input, and panics if it is read.
pub fn refusal(input: impl AsRef<[u8]>) -> String {
    try_read("input", input).err().expect("the input was read")
}

/// Reads an input that has a file name, since the name tells some formats apart.
pub fn try_read(name: &str, input: impl AsRef<[u8]>) -> Result<Recorder, String> {
    let mut recorder = Recorder::default();
    super::read_bytes(name, input.as_ref(), &mut recorder).map_err(|error| format!("{error:#}"))?;
    Ok(recorder)
}

/// Parses an AS number, an address, a prefix or `FIRST-LAST`, to compare a reader's result with.
pub fn range(text: &str) -> Range {
    Range::parse_asns(text).or_else(|_| Range::parse_ip(text)).unwrap()
}

/// Parses a time of RFC 3339 to seconds since 1970, to compare a reader's result with.
pub fn seconds(time: &str) -> i64 {
    time.parse::<jiff::Timestamp>().unwrap().as_second()
}

impl RecordedRoute {
    /// Describes a route of a BGP table.
    pub fn announced(prefix: &str, origin: u32, peers: Option<u32>) -> RecordedRoute {
        RecordedRoute { prefix: range(prefix), origin, peers, registry: None }
    }
}

impl Sink for Recorder {
    fn enter_file(&mut self, _name: &str) {}

    fn set_exported(&mut self, _is_exported: bool) {}

    fn begin_record(&mut self, line: u64) {
        self.line = line;
        self.records_read += 1;
    }

    fn end_record(&mut self, outcome: Parsed) {
        if let Err(skip) = outcome {
            self.skip_derived(skip);
        }
    }

    fn records_read(&self) -> u64 {
        self.records_read
    }

    fn count_derived(&mut self) {}

    fn skip_derived(&mut self, skip: Skip) {
        match skip {
            Skip::Bad(cause) => self.bad.push(format!("{}: {cause}", self.line)),
            Skip::Unserved(cause) => self.unserved.push(cause.to_string()),
        }
    }

    fn count_filler(&mut self, _kind: &str, _count: u64) {}

    fn add_warning(&mut self, message: &dyn Display) {
        self.warnings.push(message.to_string());
    }

    fn keep(&mut self, record: Record, rank: Rank, _source: &Source) -> Parsed {
        self.records.push(record);
        self.ranks.push(rank);
        Ok(())
    }

    fn keep_rpki(&mut self, record: Record, _provenance: Provenance, _source: &Source) -> Parsed {
        self.records.push(record);
        Ok(())
    }

    fn keep_payload(&mut self, payload: Payload) {
        self.payloads.push(payload);
    }

    fn keep_dump(&mut self, dump: Dump) {
        self.records.extend(dump.objects.into_iter().map(|object| object.record));
    }

    fn keep_annotation(&mut self, annotation: Annotation) {
        self.annotations.push(annotation);
    }

    fn keep_bootstrap_service(&mut self, service: BootstrapService) {
        self.services.push(service);
    }

    fn keep_route(&mut self, ObservedRoute { prefix, origin, seen_in }: ObservedRoute) -> Parsed {
        let (peers, registry) = match seen_in {
            SeenIn::Table { peers } => (peers, None),
            SeenIn::TableAsLesserOrigin => (None, None),
            SeenIn::Registry(name) => (None, Some(name.to_owned())),
        };
        self.routes.push(RecordedRoute { prefix, origin, peers, registry });
        Ok(())
    }

    fn note_undelegated(&mut self, range: Range, reason: UndelegatedReason, _source: &Source) {
        self.undelegated.push((range, reason));
    }

    fn keep_as_name(&mut self, name: AsName) -> Parsed {
        self.as_names.push(name);
        Ok(())
    }

    fn declare_parts(&mut self, _source: &Source, _parts: Vec<SourcePart>) {}

    fn declare_edition(&mut self, source: &Source, time: Option<i64>) {
        self.declare_source(source, time);
    }

    fn keep_exported_roa(&mut self, record: Record, _trust_anchor: &str) -> Parsed {
        self.keep_rpki(record, Provenance::ExportedWithUri, Source::rpki())
    }

    fn end_editions(&mut self) {}

    fn note_change(&mut self, source: &Source, time: Option<i64>) {
        self.declare_source(source, time);
    }

    fn declare_source(&mut self, source: &Source, time: Option<i64>) {
        self.dates.push((source.name.clone(), time));
    }

    fn in_parts(&mut self, count: usize, read: &(dyn Fn(usize, &mut dyn Sink) + Sync)) {
        (0..count).for_each(|part| read(part, self));
    }
}
