//! Decides which members of a summary a registry's answer replaces.
//!
//! The members from `network` to `abuse` describe one object, so they are replaced together. Only where the
//! answer is about the very object that the mirror has do the mirror's members fill its gaps. The routing
//! members and `authority` are always the mirror's.

use std::sync::Arc;

use rdap_edge::resource::{Range, Space};
use rdap_edge::summary::{HolderBasis, RegistrationFields, Status, Summary};

use super::excerpt::Registered;
use super::problem::Problem;
use crate::registry::{Registry, is_top_block_size};

/// Returns the range of the mirror's object, if the mirror has a delegation for the value.
pub fn delegated_range(local: &Summary) -> Option<Range> {
    let fields = &local.registration;
    let network = fields.network.as_deref().filter(|_| fields.status == Some(Status::Delegated))?;
    if local.value.space() == Space::Asn {
        Range::parse_asns(network).ok()
    } else {
        Range::parse_ip(network).ok()
    }
}

/// Returns whether the mirror has a delegation for the value that lies inside the answer's larger range.
pub fn has_more_specific(local: &Summary, answer: &Registered) -> bool {
    delegated_range(local).is_some_and(|range| range != answer.range && answer.range.covers(range))
}

/// Returns whether the answer is about the mirror's object. At some RIRs, a customer's network may have the
/// same range as its ISP's.
fn is_same_object(local: &Summary, answer: &Registered) -> bool {
    let local_registry = local.registration.registry.as_deref().and_then(Registry::of_source);
    let may_be_a_customers =
        answer.registry.is_some_and(|registry| registry.facts().shares_ranges) && answer.is_sub_delegation();
    delegated_range(local) == Some(answer.range) && local_registry == answer.registry && !may_be_a_customers
}

/// Returns the registration members that a value has once its registry has answered.
pub fn fill(local: &Summary, answer: &Registered) -> Result<Arc<RegistrationFields>, Problem> {
    let (old, new) = (&*local.registration, &*answer.fields);
    // A build tells an RIR's top block from a holder's by the delegations inside it, which one answer lacks.
    if is_top_block_size(answer.range) && new.holder_handle.is_none() && has_more_specific(local, answer) {
        return Err(Problem::NoDelegation);
    }
    let is_same = is_same_object(local, answer);
    if !is_same && new.holder.is_none() && new.abuse.is_none() && old.holder.is_some() {
        // The answer names nobody to turn to, and the mirror's does.
        return Ok(local.registration.clone());
    }
    let nothing = RegistrationFields::default();
    let spare = if is_same { old } else { &nothing };

    // An inferred holder has an opaque id for a handle, which says nothing against the registry's handle.
    let agrees_on_holder = new.holder_handle.is_none()
        || new.holder_handle == spare.holder_handle
        || spare.holder_basis == Some(HolderBasis::Autnum);
    let keeps_holder = new.holder.is_none() && spare.holder.is_some() && agrees_on_holder;
    let holder = if keeps_holder { spare } else { new };
    let uses_spare = keeps_holder
        || new.name.is_none() && spare.name.is_some()
        || new.country.is_none() && spare.country.is_some()
        || new.allocated.is_none() && spare.allocated.is_some();
    Ok(Arc::new(RegistrationFields {
        network: new.network.clone(),
        name: new.name.clone().or_else(|| spare.name.clone()),
        country: new.country.clone().or_else(|| spare.country.clone()),
        registry: answer.registry.map(|registry| registry.name().to_owned()).or_else(|| new.registry.clone()),
        allocated: new.allocated.or(spare.allocated),
        holder: holder.holder.clone(),
        holder_handle: holder.holder_handle.clone(),
        holder_basis: holder.holder_basis,
        abuse: new.abuse.clone(),
        status: new.status,
        as_of: new.as_of.into_iter().chain(spare.as_of.filter(|_| uses_spare)).min(),
    }))
}
