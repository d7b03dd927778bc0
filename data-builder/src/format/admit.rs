//! The rules that apply to every record of a registry's database, whatever format it came in.
//!
//! The readers of RPSL, Bulk Whois and RDAP JSON only translate. Before a record reaches the sink,
//! [`admit`] refuses it if it is a placeholder or a dummy contact, corrects its status, removes its
//! filler, and lowers its rank to what its source deserves. [`keep`] and [`derive()`] do that and then
//! hand the record to the sink.

use rdap_edge::record::{Class, Link, Record, Statuses};
use rdap_edge::response::escape;

use super::filler;
use super::rank::{Rank, Ranked};
use super::sink::Sink;
use super::skip::{Parsed, Skip};
use crate::registry::{ImpliedStatus, PublisherRole, Source};

/// Returns the record as it is to be kept, with its final rank, or the reason why it is not served.
pub fn admit(
    Ranked { mut record, mut rank }: Ranked,
    source: &Source,
    sink: &mut dyn Sink,
) -> Parsed<Ranked> {
    if record.class() == Class::Entity && filler::is_contact(&record.handle()) {
        return Err(Skip::Unserved("contacts that stand for withheld ones".into()));
    }
    match ImpliedStatus::of(&record, source.lineage.publisher) {
        ImpliedStatus::Placeholder => {
            return Err(Skip::Unserved("placeholders for what a registry does not hold".into()));
        }
        ImpliedStatus::NotedAsReserved => (record.status, rank) = (Statuses::RESERVED, Rank::ReservationNote),
        ImpliedStatus::Reserved => record.status = record.status.with_main_status(Statuses::RESERVED),
        ImpliedStatus::Administrative => {
            record.status = record.status.with_main_status(Statuses::ADMINISTRATIVE)
        }
        ImpliedStatus::AsStated => {}
    }
    filler::remove(&mut record, sink);
    rank = rank.min(rank_of_source(&record, source));
    if rank > Rank::Statistics {
        link_entity_to_registry(&mut record, source);
    }
    Ok(Ranked { record, rank })
}

/// Admits a record, and hands it to the sink.
pub fn keep(ranked: Ranked, source: &Source, sink: &mut dyn Sink) -> Parsed {
    let Ranked { record, rank } = admit(ranked, source, sink)?;
    sink.keep(record, rank, source)
}

/// Admits and keeps a further object that the current record implies, such as its owner. An object that
/// is not admitted is dropped without being counted.
pub fn derive(record: Record, rank: Rank, source: &Source, sink: &mut dyn Sink) {
    if let Ok(Ranked { record, rank }) = admit(Ranked { record, rank }, source, sink) {
        sink.derive(record, rank, source);
    }
}

/// Returns the highest rank that a record can have, given the source that it comes from.
pub fn rank_of_source(record: &Record, source: &Source) -> Rank {
    if source.lineage.role == PublisherRole::Statistics {
        return Rank::Statistics;
    }
    let has_maintainer = record.contacts.iter().any(|contact| contact.is_maintainer);
    // ARIN's and LACNIC's databases have no maintainers, but their routing registries, which use the same
    // source name, do.
    let is_from_its_routing_registry =
        has_maintainer && source.authority().is_some_and(|registry| !registry.facts().has_maintainers);
    let is_copy = is_from_its_routing_registry
        || record.registration().is_some() && source.lineage.role == PublisherRole::RoutingRegistry;
    if is_copy { Rank::RoutingRegistry } else { Rank::Full }
}

/// Gives an RIR's entity a link to itself on that RIR's RDAP server. This cannot wait for the linking
/// stage, which may change the handle.
fn link_entity_to_registry(record: &mut Record, source: &Source) {
    let Some(registry) = source.authority().filter(|_| record.class() == Class::Entity) else {
        return;
    };
    let handle = record.handle();
    if !super::value::is_invented_handle(&handle) {
        let link = Link::authority(
            [registry.facts().rdap_url, "entity/"].into_iter().chain(escape(&handle)).collect(),
        );
        record.links.retain(|known| known.href != link.href);
        record.links.insert(0, link);
    }
}
