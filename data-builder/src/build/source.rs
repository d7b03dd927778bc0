//! One source of a build, and how it is read into an [`Intake`] of its own.

use std::time::Duration;

use anyhow::Result;

use crate::format::{self, Formats};
use crate::input::{self, Address, Input};
use crate::staging::{Intake, Labels};

/// One input of a build, with what the configuration says about it.
#[derive(Clone)]
pub struct Source {
    /// Where it is.
    pub address: Address,
    /// The formats that it may have.
    pub formats: Formats,
    /// What the report calls it. This also names a BGP table or a list of AS names in the snapshot.
    pub name: Option<String>,
    /// Its date in seconds since 1970, which overrides any in its content or its file's name.
    pub date: Option<i64>,
    /// How old a copy may stand in for a failed download, if that differs from the build's rule.
    pub max_stale: Option<Duration>,
}

impl Source {
    /// Describes a source of which only the address is known.
    pub fn at(address: Address) -> Source {
        Source { address, formats: Formats::ALL, name: None, date: None, max_stale: None }
    }

    /// Reads `input`, which is the source itself or a download of it. The result is a part of `whole`, which
    /// stays as it is until it absorbs that part.
    pub(super) fn read(&self, input: &Input, options: &input::Options, whole: &Intake) -> Result<Intake> {
        let mut part = whole.part_for(Labels {
            shown: self.address.name(),
            unmasked: self.address.unmasked_name(),
            name: self.name.clone(),
            date: self.date,
        });
        format::read_as(input, self.formats, options, &mut part)?;
        part.apply_labels();
        Ok(part)
    }
}
