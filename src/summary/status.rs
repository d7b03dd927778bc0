//! Decides whether a value is delegated to anybody, and if not, why not.
//!
//! Two things can tell: the smallest object that covers the value, and the table of undelegated ranges. If
//! neither does, as when the object is only IANA's block for an RIR whose data the mirror lacks, the status is
//! unknown.

use crate::record::{Record, Statuses, Undelegated, UndelegatedReason};
use crate::resource::Range;
use crate::snapshot::{Catalog, Error, Sweep};

/// Whether a value is delegated, and if not, why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A registry has delegated it to a holder.
    Delegated,
    /// It is free, at IANA or at its RIR.
    Unallocated,
    /// A registry holds it back.
    Reserved,
    /// It is private, or for documentation, multicast or the like.
    SpecialPurpose,
}

impl Status {
    /// Returns the value of the summary's `status` member.
    pub fn name(self) -> &'static str {
        match self {
            Status::Delegated => "delegated",
            Status::Unallocated => "unallocated",
            Status::Reserved => "reserved",
            Status::SpecialPurpose => "special-purpose",
        }
    }

    /// Returns the status of a value, given the object that a lookup finds and the undelegated range
    /// that says most about it.
    pub fn of(record: Option<&Record>, listed: Option<&Undelegated>, catalog: &Catalog) -> Option<Status> {
        let source = record.and_then(|record| catalog.source(&record.source));
        let is_delegated = record.is_some_and(|record| !has_no_holder(record));
        let is_reserved = record.is_some_and(|record| record.status.contains(Statuses::RESERVED));
        match listed.map(|listed| listed.reason) {
            // A registry such as DN42 may delegate private space. An RIR's record only documents it.
            Some(UndelegatedReason::LocalUse | UndelegatedReason::GlobalUse)
                if !is_delegated || source.is_some_and(|source| source.registry.is_some()) =>
            {
                Some(Status::SpecialPurpose)
            }
            // One RIR may still list as free what another has delegated.
            _ if is_delegated => Some(Status::Delegated),
            // IANA's word "reserved" covers both free and special space, which only the table tells apart.
            _ if is_reserved && !source.is_some_and(|source| source.is_ianas()) => Some(Status::Reserved),
            reason => reason.map(|_| Status::Unallocated),
        }
    }
}

/// Returns whether a record is reserved space or a registry's own block. Whoever is named on such a record
/// does not hold it.
pub(super) fn has_no_holder(record: &Record) -> bool {
    record.status.contains(Statuses::RESERVED) || record.is_pool && !record.status.contains(Statuses::ACTIVE)
}

/// Finds the undelegated range that says most about a value: the smallest with a special purpose, or else the
/// smallest that is free. `undelegated` must be a sweep of their table, at the value.
pub(super) fn listing(undelegated: &Sweep, value: Range) -> Result<Option<Undelegated>, Error> {
    let covering = undelegated.covering(value).map(|(_, row)| row.undelegated());
    let order = |listed: &Undelegated| {
        (listed.reason == UndelegatedReason::Unallocated, listed.range.smallest_first())
    };
    Ok(covering.collect::<Result<Vec<_>, _>>()?.into_iter().min_by_key(order))
}
