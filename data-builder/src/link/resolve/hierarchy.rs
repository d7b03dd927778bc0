//! What lies above a network or autnum, and whether a holder or a registry has that.

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Contact, Record, Statuses};
use rdap_edge::text::fold;

use crate::format::Rank;
use crate::link::index::coverage::Coverage;
use crate::link::index::sorted::position;
use crate::registry::{Role, is_top_block_size};
use crate::staging::Staged;

/// Walks one class. Neighbours share their parents, so it remembers the handles that it has seen.
pub struct Hierarchy<'a> {
    pub coverage: &'a Coverage<'a>,
    handles: HashMap<usize, String>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(coverage: &'a Coverage<'a>) -> Self {
        Hierarchy { coverage, handles: HashMap::default() }
    }

    /// The parent that has the very same range, if the record names one.
    pub fn twin(&self, at: usize, record: &Record) -> Option<usize> {
        let (registration, shelf) =
            (record.registration().filter(|it| !it.parent.is_empty())?, self.coverage.shelf);
        let has_twins = record.shadowed || shelf.get(at + 1)?.is_shadowed();
        let key = has_twins
            .then(|| [registration.range.key(), fold(&registration.parent).into_bytes()].concat())?;
        position(shelf, &key).filter(|&twin| twin != at && shelf[twin].is_shadowed())
    }

    pub fn parent(&self, at: usize, record: &Record) -> Option<usize> {
        self.twin(at, record).or_else(|| self.coverage.above(at, |_| true))
    }

    pub fn handle(&mut self, at: usize) -> Result<String> {
        if !self.handles.contains_key(&at) {
            self.handles.insert(at, self.coverage.shelf[at].record()?.handle().into_owned());
        }
        Ok(self.handles[&at].clone())
    }
}

/// Whether a holder has the resource, rather than an RIR or IANA.
pub fn is_holders(record: &Record, is_registry: impl Fn(&str) -> Result<bool>) -> Result<bool> {
    let Some(registration) = record.registration() else { return Ok(false) };
    let is_administrative = record.status.contains(Statuses::ADMINISTRATIVE);
    let Some(holder) = record.holder() else { return Ok(!is_administrative) };
    // RIPE's earliest members got this status, which its own blocks have too.
    let is_early_allocation = registration.kind.eq_ignore_ascii_case("allocated unspecified")
        && !is_top_block_size(registration.range);
    Ok((!is_administrative || is_early_allocation) && !is_registry(&holder.handle)?)
}

/// Only outside the RIRs, their national registries and the routing registries does a maintainer
/// stand for the holder.
pub fn telling_maintainer<'r>(staged: &Staged, record: &'r Record) -> Option<&'r Contact> {
    let is_outside = staged.publisher.registry().is_none() && staged.rank != Rank::RoutingRegistry;
    record.maintainer().filter(|_| is_outside && staged.role != Role::NationalRegistry)
}
