//! Tells a resource that is delegated to a holder from a registry's own pool.

use anyhow::Result;
use rdap_edge::record::{Record, Statuses};

use crate::registry::is_top_block_size;

/// Returns whether a resource belongs to a holder, rather than to an RIR or IANA. `is_registry` says
/// whether the organisation with a handle is one of those.
pub fn is_delegated_to_holder(record: &Record, is_registry: impl Fn(&str) -> Result<bool>) -> Result<bool> {
    let Some(registration) = record.registration() else { return Ok(false) };
    let is_administrative = record.status.contains(Statuses::ADMINISTRATIVE);
    // RIPE's earliest members got this status, which its own blocks have too.
    let is_early_allocation = registration.kind.eq_ignore_ascii_case("allocated unspecified")
        && !is_top_block_size(registration.range);
    match record.holder() {
        _ if record.is_suppressed => Ok(!is_administrative || is_early_allocation),
        Some(holder) => Ok((!is_administrative || is_early_allocation) && !is_registry(&holder.handle)?),
        None => Ok(!is_administrative),
    }
}
