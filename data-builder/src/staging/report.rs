//! Accounts for what became of every record: `read + derived = kept + merged + skipped`.
//!
//! Every stage counts into one [`Report`]. The command prints it as text through `Display`, or serializes
//! it for `--json`, so the names of its fields are part of the command's output.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::{HumanBytes, HumanCount};
use rdap_edge::record::Class;
use rdap_edge::response::format_time;
use serde::{Serialize, Serializer};

use crate::format::{Rank, Skip};
use crate::terminal::printable;

/// The most messages of one kind that are kept word for word. The rest are only counted.
const LISTED: usize = 1000;
/// The most messages of one kind that are printed on standard error.
const SHOWN: usize = 25;

/// The account of one build.
#[derive(Debug, Default, Serialize)]
pub struct Report {
    /// The key of the snapshot's catalog. It is empty until the snapshot is written.
    pub generation: String,
    /// The number of objects in the snapshot by class, and of its routes and AS names.
    pub objects: BTreeMap<&'static str, u64>,
    /// The number of records in the inputs.
    pub read: u64,
    /// The number of further objects that records imply: holders, nameservers and reverse zones.
    pub derived: u64,
    /// The sum of `objects`.
    pub kept: u64,
    /// The records that another replaced or took in.
    pub merged: Tally,
    /// The records that were left out, as bad or as nothing that is served.
    pub skipped: Tally,
    /// The members that kept records took from others. They are no records, so no part of the sum.
    pub inherited: Tally,
    /// The values that were dropped because they only stand for withheld ones. They are no part of the sum
    /// either.
    pub filler: Tally,
    /// A message for each bad record, with its file and line where those are known.
    pub malformed: Messages,
    /// A message for each problem that cost no record.
    pub warnings: Messages,
    /// A message for each handle that was changed because another object has it.
    pub renamed: Messages,
    /// The number of individuals whose cards lost a detail.
    pub redacted_individuals: u64,
    /// The number of blocks in the snapshot.
    pub blocks: u64,
    /// The size of those blocks as stored.
    pub bytes: u64,
    /// The time that the build took.
    pub seconds: f64,
    /// The downloads that failed, and for which the last good copy was used.
    pub stale: Vec<Stale>,
}

/// A download for which the build used the last good copy.
#[derive(Debug, Serialize)]
pub struct Stale {
    /// The URL, without its secrets.
    pub url: String,
    /// The name that the configuration gives it.
    pub name: Option<String>,
    /// The names of the sources that have data from it.
    pub sources: BTreeSet<String>,
    /// When the server last sent or confirmed the copy, in seconds since 1970.
    #[serde(serialize_with = "as_date")]
    pub since: i64,
    /// Why the download failed or was refused.
    pub cause: String,
}

fn as_date<S: Serializer>(time: &i64, serializer: S) -> Result<S::Ok, S::Error> {
    format_time(*time).serialize(serializer)
}

/// Where a record stands in the inputs. It displays as `file:line`.
#[derive(Clone, Default)]
pub struct Place {
    /// The date in the file's name, in seconds since 1970.
    pub date: Option<i64>,
    /// The name of the file.
    pub file: Arc<str>,
    /// A number that goes up with each file read, since one file may be read twice.
    pub file_number: u32,
    /// The record's line. It is 0 outside a record, and in a file that has no lines.
    pub line: u64,
    /// Whether the record is from an export, and so has been through a build.
    pub is_exported: bool,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.line == 0 { f.write_str(&self.file) } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

/// Counts by cause.
#[derive(Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Tally {
    /// The counts, none of which is zero, by the words that the report prints.
    by_cause: BTreeMap<String, u64>,
}

/// The messages of one kind.
#[derive(Debug, Default, Serialize)]
pub struct Messages {
    /// The number of all messages.
    pub count: u64,
    /// The first messages, up to a thousand.
    pub first: Vec<String>,
}

impl Tally {
    /// Adds to the count of a cause. Adding zero does not make the cause appear.
    pub fn add(&mut self, cause: &str, count: u64) {
        match self.by_cause.get_mut(cause) {
            Some(total) => *total += count,
            None if count > 0 => _ = self.by_cause.insert(cause.to_owned(), count),
            None => {}
        }
    }

    /// Adds all counts of another tally.
    pub fn absorb(&mut self, other: Tally) {
        other.by_cause.iter().for_each(|(cause, &count)| self.add(cause, count));
    }

    /// Returns the count of one cause.
    #[cfg(test)]
    pub fn get(&self, cause: &str) -> u64 {
        self.by_cause.get(cause).copied().unwrap_or(0)
    }

    /// Returns the sum of all counts.
    pub fn total(&self) -> u64 {
        self.by_cause.values().sum()
    }
}

impl Messages {
    /// Counts a message, and keeps its text if it is among the first.
    pub fn add(&mut self, message: impl Display) {
        self.count += 1;
        if self.first.len() < LISTED {
            self.first.push(message.to_string());
        }
    }

    /// Appends messages that came after these.
    fn absorb(&mut self, later: Messages) {
        self.count += later.count;
        self.first.extend(later.first.into_iter().take(LISTED - self.first.len()));
    }
}

impl Report {
    /// Counts a skipped record, and names it by its place if it is bad.
    pub fn skip(&mut self, place: &Place, skip: Skip) {
        match skip {
            Skip::Unserved(cause) => self.skipped.add(&cause, 1),
            Skip::Bad(cause) => self.skip_bad(place, cause),
        }
    }

    /// Counts a bad record, and lists it as `name: cause`. Where a fault shows only beside other records,
    /// the place may no longer be known, and `name` describes the record instead.
    pub fn skip_bad(&mut self, name: impl Display, cause: impl Display) {
        self.skipped.add("malformed", 1);
        self.malformed.add(format_args!("{name}: {cause}"));
    }

    /// Counts a record of rank `loser` that one of rank `winner` replaced.
    pub fn count_replaced(&mut self, class: Class, winner: Rank, loser: Rank) {
        let by = if winner == loser { "a later one" } else { "a fuller one" };
        self.merged.add(&format!("{} records replaced by {by}", class.name()), 1);
    }

    /// Fails with the first bad record if there is any, as `--strict` asks.
    pub fn ensure_no_bad_records(&self) -> Result<()> {
        match self.malformed.first.first() {
            Some(first) => {
                bail!("{first} (--strict allows no bad records, and there are {})", self.malformed.count)
            }
            None => Ok(()),
        }
    }

    /// Adds the records and messages that another thread counted. Its messages come after these.
    pub fn absorb(&mut self, later: Report) {
        self.read += later.read;
        self.derived += later.derived;
        self.merged.absorb(later.merged);
        self.skipped.absorb(later.skipped);
        self.inherited.absorb(later.inherited);
        self.filler.absorb(later.filler);
        self.malformed.absorb(later.malformed);
        self.warnings.absorb(later.warnings);
        self.renamed.absorb(later.renamed);
        self.stale.extend(later.stale);
    }

    /// Returns the lines for standard error: the first messages of each kind, and how many more there are.
    pub fn messages(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (label, messages) in
            [("skipped", &self.malformed), ("warning", &self.warnings), ("renamed", &self.renamed)]
        {
            lines.extend(messages.first.iter().take(SHOWN).map(|message| format!("{label}: {message}")));
            if messages.count > SHOWN as u64 {
                lines.push(format!(
                    "{label}: {} more; --json lists up to {LISTED}",
                    messages.count - SHOWN as u64
                ));
            }
        }
        lines
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let row = |f: &mut fmt::Formatter, count: u64, label: &str| {
            writeln!(f, "{:>12}  {}", HumanCount(count).to_string(), printable(label))
        };
        writeln!(
            f,
            "Read {} records, which imply {} more objects.",
            HumanCount(self.read),
            HumanCount(self.derived)
        )?;
        writeln!(f, "Kept {}:", HumanCount(self.kept))?;
        self.objects
            .iter()
            .filter(|(_, count)| **count > 0)
            .try_for_each(|(class, &count)| row(f, count, class))?;
        for (heading, tally) in [
            ("Merged", &self.merged),
            ("Skipped", &self.skipped),
            ("Inherited", &self.inherited),
            ("Dropped as filler", &self.filler),
        ] {
            if tally.total() > 0 {
                writeln!(f, "{heading} {}:", HumanCount(tally.total()))?;
                tally.by_cause.iter().try_for_each(|(cause, &count)| row(f, count, cause))?;
            }
        }
        if self.renamed.count > 0 {
            writeln!(f, "Renamed {} colliding handles.", HumanCount(self.renamed.count))?;
        }
        if self.redacted_individuals > 0 {
            writeln!(
                f,
                "Removed the contact details of {} individuals.",
                HumanCount(self.redacted_individuals)
            )?;
        }
        for Stale { url, name, sources, since, .. } in &self.stale {
            let sources = sources.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
            let line = format!("{sources}, from {}", name.as_ref().unwrap_or(url));
            writeln!(f, "Stale since {}: {}", format_time(*since).unwrap_or_default(), printable(&line))?;
        }
        let (size, blocks) = (HumanBytes(self.bytes), HumanCount(self.blocks));
        write!(f, "Wrote {size} in {blocks} blocks in {:.1} s: generation {}", self.seconds, self.generation)
    }
}
