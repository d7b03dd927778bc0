//! What readers put their records into, and the accounting that goes with it.

use std::collections::BTreeMap;
use std::fmt::Display;

use rayon::prelude::*;
use rdap_edge::record::{Action, Body, MAX_TERM_BYTES, Record};
use rdap_edge::resource::Malformed;
use rdap_edge::snapshot::{Delegation, Source};
use rdap_edge::text::{fold, quote};

use super::{Provenance, Rank, RpkiIntake, RpkiObject, Staged};
use crate::limits;
use crate::staging::Report;

/// Why a record is left out.
#[derive(Debug)]
pub enum Skip {
    /// The record is faulty. `--strict` makes this an error.
    Bad(String),
    /// The record is fine, but not something that RDAP serves. The text is a cause in the report.
    Unserved(String),
}

pub type Parsed<T = ()> = Result<T, Skip>;

pub fn bad(cause: impl Display) -> Skip {
    Skip::Bad(cause.to_string())
}

impl From<Malformed> for Skip {
    fn from(malformed: Malformed) -> Skip {
        bad(malformed)
    }
}

#[derive(Default)]
pub struct Intake {
    /// By class, in the order read. RPKI objects wait in `rpki` first.
    pub shelves: [Vec<Staged>; 8],
    pub rpki: RpkiIntake,
    pub delegations: Vec<Delegation>,
    pub report: Report,
    sources: BTreeMap<String, Age>,
    file: String,
    files_entered: u64,
    /// 0 in a file that has no lines.
    line: u64,
}

#[derive(Clone, Copy, Default)]
struct Age {
    /// What a header says. `Some(None)` is a header that says the source is undated.
    declared: Option<Option<i64>>,
    newest_change: Option<i64>,
}

impl Intake {
    /// Names the file that the next records come from.
    pub fn enter(&mut self, file: &str) {
        (self.file, self.line) = (file.to_owned(), 0);
        self.files_entered += 1;
    }

    /// Reads the parts of a file on every core, with the same result as one after another.
    pub fn in_parallel<T: Send>(
        &mut self,
        parts: impl IntoParallelIterator<Item = T>,
        read: impl Fn(T, &mut Intake) + Sync,
    ) {
        let read_apart = |part| {
            let mut fork =
                Intake { file: self.file.clone(), files_entered: self.files_entered, ..Intake::default() };
            read(part, &mut fork);
            fork
        };
        let forks: Vec<Intake> = parts.into_par_iter().map(read_apart).collect();
        forks.into_iter().for_each(|fork| self.absorb(fork));
    }

    /// Records add nothing else: headers and whole-file formats are never read in parts.
    fn absorb(&mut self, fork: Intake) {
        self.rpki.objects.extend(fork.rpki.objects);
        self.rpki.payloads.extend(fork.rpki.payloads);
        self.shelves.iter_mut().zip(fork.shelves).for_each(|(shelf, more)| shelf.extend(more));
        fork.sources.iter().for_each(|(name, age)| self.note_change(name, age.newest_change));
        self.report.absorb(fork.report);
    }

    pub fn place(&self) -> String {
        if self.line == 0 { self.file.clone() } else { format!("{}:{}", self.file, self.line) }
    }

    /// Counts one record of the input. `parse` either keeps exactly one thing or says why not.
    pub fn record(&mut self, line: u64, parse: impl FnOnce(&mut Intake) -> Parsed) {
        self.line = line;
        self.report.read += 1;
        match parse(self) {
            Ok(()) => {}
            Err(Skip::Unserved(cause)) => self.report.skipped.add(&cause, 1),
            Err(Skip::Bad(cause)) => {
                self.report.skipped.add("malformed", 1);
                self.report.malformed.add(format_args!("{}: {cause}", self.place()));
            }
        }
        self.line = 0;
    }

    /// Reports a fault that costs a part of a record, or nothing.
    pub fn warn(&mut self, message: impl Display) {
        self.report.warnings.add(format_args!("{}: {message}", self.place()));
    }

    /// The value, or else a warning that this member is left out.
    pub fn or_warn<T>(&mut self, member: &str, parsed: Parsed<T>) -> Option<T> {
        parsed
            .map_err(|(Skip::Bad(cause) | Skip::Unserved(cause))| {
                self.warn(format_args!("{member} left out: {cause}"))
            })
            .ok()
    }

    pub fn keep(&mut self, mut record: Record, rank: Rank) -> Parsed {
        let staged = stage(&mut record, rank)?;
        let changes = record.events.iter().filter(|event| !matches!(event.action, Action::Other(_)));
        self.note_change(&record.source, changes.map(|event| event.time).max());
        self.shelves[record.class() as usize].push(staged);
        Ok(())
    }

    /// Keeps a further object that the current record implies.
    pub fn derive(&mut self, record: Record, rank: Rank) {
        let kept = self.keep(record, rank);
        self.report.derived += u64::from(self.or_warn("a related object", kept).is_some());
    }

    pub fn keep_rpki(&mut self, mut record: Record, provenance: Provenance) -> Parsed {
        stage(&mut record, Rank::Full)?;
        self.note_change(&record.source, record.publication().and_then(|it| it.not_before));
        self.rpki.objects.push(RpkiObject { record, provenance, file: self.files_entered });
        Ok(())
    }

    pub fn note_change(&mut self, source: &str, time: Option<i64>) {
        match self.sources.get_mut(source) {
            Some(age) => age.newest_change = age.newest_change.max(time),
            None => _ = self.sources.insert(source.to_owned(), Age { declared: None, newest_change: time }),
        }
    }

    /// Records the date that a file gives for itself.
    pub fn declare_source(&mut self, source: &str, time: Option<i64>) {
        let age = self.sources.entry(source.to_owned()).or_default();
        age.declared = age.declared.max(Some(time));
    }

    pub fn sources(&self) -> Vec<Source> {
        let source = |(name, age): (&String, &Age)| Source {
            name: name.clone(),
            time: age.declared.unwrap_or(age.newest_change),
        };
        self.sources.iter().map(source).collect()
    }
}

/// Encodes a record, unless it is one that could not be stored or found again.
fn stage(record: &mut Record, rank: Rank) -> Parsed<Staged> {
    // Room is left for a suffix that settles a collision. URLs cannot hold "." or ".." as a segment.
    let longest = if matches!(record.body, Body::Domain(_) | Body::Nameserver(_)) {
        MAX_TERM_BYTES
    } else {
        MAX_TERM_BYTES - 55
    };
    let is_unusable = |handle: &str| matches!(handle, "" | "." | "..") || handle.len() > longest;
    if let Some(handle) = record
        .contacts
        .iter()
        .map(|it| &it.handle)
        .chain([&record.handle])
        .find(|it| is_unusable(it) || !it.is_ascii() && is_unusable(&fold(it)))
    {
        return Err(bad(format_args!(
            "the handle {} is empty, a dot, or over {longest} bytes",
            quote(handle)
        )));
    }
    if matches!(&record.body, Body::Entity(entity) if entity.card.encode().len() > limits::CARD_BYTES) {
        return Err(bad(format_args!(
            "the contact details are over the limit of {} bytes",
            limits::CARD_BYTES
        )));
    }
    Some(Staged::new(record, rank))
        .filter(|staged| staged.size() <= limits::STORED_BYTES)
        .ok_or_else(|| bad(format_args!("the record is over the limit of {} bytes", limits::STORED_BYTES)))
}
