//! What became of every record: `read + derived = kept + merged + skipped`.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::sync::Arc;

use anyhow::{Result, bail};
use indicatif::{HumanBytes, HumanCount};
use serde::Serialize;

use crate::format::Skip;
use crate::terminal::printable;

/// Messages of one kind that are kept word for word. The rest are only counted.
const LISTED: usize = 1000;
/// Of those, how many a person is shown.
const SHOWN: usize = 25;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub generation: String,
    /// Objects in the snapshot, by class, and its routes and AS names.
    pub objects: BTreeMap<&'static str, u64>,
    /// Records in the inputs.
    pub read: u64,
    /// Further objects that records imply: holders, nameservers, reverse zones.
    pub derived: u64,
    pub kept: u64,
    pub merged: Tally,
    pub skipped: Tally,
    /// Members that kept records took from others. These and the next are no records, so no part of the sum.
    pub inherited: Tally,
    /// Values that were dropped because they only stand for withheld ones.
    pub filler: Tally,
    /// Each skipped record that is faulty, by file and line.
    pub malformed: Messages,
    pub warnings: Messages,
    /// Handles that were changed because another object has them.
    pub renamed: Messages,
    pub redacted_individuals: u64,
    pub blocks: u64,
    pub bytes: u64,
    pub seconds: f64,
}

/// Where a record stands in the inputs.
#[derive(Clone, Default)]
pub struct Place {
    pub file: Arc<str>,
    /// Counts the files read, since one may be read twice.
    pub file_number: u32,
    /// 0 outside a record, and in a file that has no lines.
    pub line: u64,
    /// The record is from an export, and has been through a build.
    pub is_exported: bool,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.line == 0 { f.write_str(&self.file) } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

/// Counts by cause.
#[derive(Debug, Default, Serialize)]
pub struct Tally(BTreeMap<String, u64>);

#[derive(Debug, Default, Serialize)]
pub struct Messages {
    pub count: u64,
    pub first: Vec<String>,
}

impl Tally {
    pub fn add(&mut self, cause: &str, count: u64) {
        match self.0.get_mut(cause) {
            Some(total) => *total += count,
            None if count > 0 => _ = self.0.insert(cause.to_owned(), count),
            None => {}
        }
    }

    pub fn absorb(&mut self, other: Tally) {
        other.0.iter().for_each(|(cause, &count)| self.add(cause, count));
    }

    #[cfg(test)]
    pub fn get(&self, cause: &str) -> u64 {
        self.0.get(cause).copied().unwrap_or(0)
    }

    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }
}

impl Messages {
    pub fn add(&mut self, message: impl Display) {
        self.count += 1;
        if self.first.len() < LISTED {
            self.first.push(message.to_string());
        }
    }

    fn absorb(&mut self, later: Messages) {
        self.count += later.count;
        self.first.extend(later.first.into_iter().take(LISTED - self.first.len()));
    }
}

impl Report {
    pub fn skip(&mut self, place: &Place, skip: Skip) {
        match skip {
            Skip::Unserved(cause) => self.skipped.add(&cause, 1),
            Skip::Bad(cause) => self.skip_bad(place, cause),
        }
    }

    /// For a record whose fault shows only beside others, when its place is no longer known.
    pub fn skip_bad(&mut self, name: impl Display, cause: impl Display) {
        self.skipped.add("malformed", 1);
        self.malformed.add(format_args!("{name}: {cause}"));
    }

    pub fn ensure_sound(&self, is_strict: bool) -> Result<()> {
        match self.malformed.first.first().filter(|_| is_strict) {
            Some(first) => {
                bail!("{first} (--strict allows no bad records, and there are {})", self.malformed.count)
            }
            None => Ok(()),
        }
    }

    /// Adds what was counted on another thread.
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
    }

    /// The lines for standard error.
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
                tally.0.iter().try_for_each(|(cause, &count)| row(f, count, cause))?;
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
        let (size, blocks) = (HumanBytes(self.bytes), HumanCount(self.blocks));
        write!(f, "Wrote {size} in {blocks} blocks in {:.1} s: generation {}", self.seconds, self.generation)
    }
}
