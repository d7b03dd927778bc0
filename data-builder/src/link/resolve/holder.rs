//! Tells a resource that is delegated to a holder from a registry's own pool.

use anyhow::Result;
use rdap_edge::record::{Contact, Record, Statuses};

use crate::format::Rank;
use crate::registry::{PublisherRole, is_top_block_size};
use crate::staging::Staged;

/// Returns whether a resource belongs to a holder, rather than to an RIR or IANA. `is_registry` says
/// whether the organisation with a handle is one of those.
pub fn is_delegated_to_holder(record: &Record, is_registry: impl Fn(&str) -> Result<bool>) -> Result<bool> {
    let Some(registration) = record.registration() else { return Ok(false) };
    let is_administrative = record.status.contains(Statuses::ADMINISTRATIVE);
    let Some(holder) = record.holder() else { return Ok(!is_administrative) };
    // RIPE's earliest members got this status, which its own blocks have too.
    let is_early_allocation = registration.kind.eq_ignore_ascii_case("allocated unspecified")
        && !is_top_block_size(registration.range);
    Ok((!is_administrative || is_early_allocation) && !is_registry(&holder.handle)?)
}

/// Returns the record's first maintainer, if its source lets that stand for the holder, as DN42 does. The
/// RIRs, their national registries and the routing registries do not.
pub fn maintainer_as_holder<'r>(staged: &Staged, record: &'r Record) -> Option<&'r Contact> {
    let is_outside_rirs = staged.publisher.registry().is_none() && staged.rank != Rank::RoutingRegistry;
    record.maintainer().filter(|_| is_outside_rirs && staged.role != PublisherRole::NationalRegistry)
}
