//! Finds the addresses about which partial RPKI data says nothing.
//!
//! A validator may run without one RIR's trust anchor, and the archives have a file for each. A route of that
//! RIR then has no covering payload, which would pass for `not-found` although it may well have a ROA. Every
//! trust anchor claims all addresses, so what one really covers is told by the registries' data: an RIR's own
//! networks and free ranges, and what IANA gave it that no other RIR has since taken over.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use rdap_edge::record::Undelegated;
use rdap_edge::resource::{Point, Range, Space};
use rdap_edge::snapshot::{BootstrapService, Scope, Source, SourceKind};
use rdap_edge::text::authority;

use crate::format::Rank;
use crate::registry::Registry;
use crate::staging::{Report, Staged};

/// The data that says which RIR an address belongs to.
pub struct Registrations<'a> {
    /// The merged networks.
    pub networks: &'a [Staged],
    /// The ranges that are free or special.
    pub undelegated: &'a [Undelegated],
    /// The services of IANA's bootstrap files.
    pub bootstrap_services: &'a [BootstrapService],
}

/// Returns the merged addresses that lie below none of the trust anchors in `sources`. There are none if the
/// RPKI data has every RIR's trust anchor, or does not say which it has.
pub fn outside_trust_anchors(
    sources: &[Source],
    registrations: &Registrations,
    report: &mut Report,
) -> Result<Vec<Range>> {
    let parts =
        sources.iter().filter(|source| source.kind == SourceKind::Rpki).flat_map(|source| &source.parts);
    let anchors: BTreeSet<Option<Registry>> = parts
        .filter_map(|part| {
            if let Scope::TrustAnchor(name) = &part.scope {
                Some(Registry::of_trust_anchor(name))
            } else {
                None
            }
        })
        .collect();
    let rirs = anchors.iter().flatten().count();
    if anchors.is_empty() || rirs == Registry::ALL.len() {
        return Ok(Vec::new());
    }
    let spaces = registrations.addresses_by_registry(sources)?;
    let addresses_where = |is_present: bool| {
        let chosen = spaces.iter().filter(|(registry, _)| anchors.contains(registry) == is_present);
        merged(chosen.flat_map(|(_, ranges)| ranges).copied().collect())
    };
    match anchors.iter().flatten().find(|&&registry| !spaces.contains_key(&Some(registry))) {
        // Nothing says what another trust anchor covers, such as DN42's, except that it is no RIR's space.
        None if rirs == 0 => Ok(addresses_where(false)),
        None => {
            let everything = [Space::V4, Space::V6].map(|space| Range::new(space, 0, space.highest()));
            Ok(subtract(&everything.into_iter().flatten().collect::<Vec<_>>(), &addresses_where(true)))
        }
        Some(registry) => {
            report.warnings.add(format_args!(
                "the RPKI data lacks some trust anchors, and no input says which addresses are {}'s, so a route \
                 outside them may be shown as not-found: add IANA's bootstrap files or the statistics",
                registry.name()
            ));
            Ok(addresses_where(false))
        }
    }
}

impl Registrations<'_> {
    /// Returns the merged addresses of each RIR that any are known of. Those of all other registries, such as
    /// DN42, are under `None`.
    fn addresses_by_registry(&self, sources: &[Source]) -> Result<BTreeMap<Option<Registry>, Vec<Range>>> {
        let (mut own, mut from_iana) = (BTreeMap::<_, Vec<Range>>::new(), BTreeMap::<_, Vec<Range>>::new());
        for staged in self.networks {
            let Some(range) = staged.range() else { continue };
            match staged.publisher.registry() {
                _ if staged.rank == Rank::RoutingRegistry => {}
                // IANA's records are told by their source, since an export does not keep their rank.
                None if staged.is_administrative => {
                    let block = staged.record()?;
                    let is_ianas =
                        sources.iter().any(|source| source.name == block.source && source.is_ianas());
                    let registry = block.registration().and_then(|block| Registry::named_in(&block.name));
                    if let Some(registry) = registry.filter(|_| is_ianas) {
                        from_iana.entry(registry).or_default().push(range);
                    }
                }
                registry if staged.is_active || registry.is_some() && !staged.is_administrative => {
                    own.entry(registry).or_default().push(range);
                }
                _ => {}
            }
        }
        for Undelegated { range, source, .. } in
            self.undelegated.iter().filter(|listed| listed.range.space() != Space::Asn)
        {
            let registry = sources
                .iter()
                .find(|known| known.name == *source)
                .and_then(|known| Registry::of_source(known.registry.as_ref()?));
            registry.into_iter().for_each(|registry| own.entry(Some(registry)).or_default().push(*range));
        }
        for BootstrapService { url, ranges, .. } in self.bootstrap_services {
            let addresses = ranges.iter().filter(|range| range.space() != Space::Asn);
            if let Some(registry) =
                Registry::of_host(authority(url)).filter(|_| addresses.clone().next().is_some())
            {
                from_iana.entry(registry).or_default().extend(addresses);
            }
        }
        let claimed = merged(
            own.iter()
                .filter(|(registry, _)| registry.is_some())
                .flat_map(|(_, ranges)| ranges)
                .copied()
                .collect(),
        );
        for (registry, ranges) in from_iana {
            own.entry(Some(registry)).or_default().extend(subtract(&merged(ranges), &claimed));
        }
        own.values_mut().for_each(Range::merge);
        Ok(own)
    }
}

fn merged(mut ranges: Vec<Range>) -> Vec<Range> {
    Range::merge(&mut ranges);
    ranges
}

/// Returns what is left of `ranges` without `removed`. Both must be merged.
fn subtract(ranges: &[Range], removed: &[Range]) -> Vec<Range> {
    let mut left = Vec::new();
    for range in ranges {
        let mut start: Option<Point> = Some(range.first());
        let from = removed.partition_point(|hole| hole.last() < range.first());
        for hole in removed[from..].iter().take_while(|hole| hole.first() <= range.last()) {
            left.extend(
                start.zip(hole.first().previous()).and_then(|(first, last)| Range::between(first, last)),
            );
            start = hole.last().next();
        }
        left.extend(start.and_then(|first| Range::between(first, range.last())));
    }
    left
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subtracting_ranges_equals_subtracting_their_addresses() {
        let mut rng = fastrand::Rng::with_seed(23);
        let addresses = |ranges: &[Range]| -> BTreeSet<u128> {
            ranges.iter().flat_map(|range| range.first().value..=range.last().value).collect()
        };
        for _ in 0..500 {
            let mut random = || {
                merged(
                    (0..rng.usize(..6))
                        .filter_map(|_| Range::new(Space::V4, rng.u128(..30), rng.u128(..30)))
                        .collect(),
                )
            };
            let (ranges, removed) = (random(), random());
            assert_eq!(addresses(&subtract(&ranges, &removed)), &addresses(&ranges) - &addresses(&removed));
        }
    }
}
