//! Names each statistics holder after one of its AS numbers.
//!
//! A holder's AS numbers may have different names: one runs its network, another is an exchange point that it
//! hosts, and a third came with a company that it bought. The AS that announces most of the holder's addresses
//! is the one that people mean. If none announces any, the name that most of its AS numbers have is taken, and
//! then that of the lowest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{AsName, Route};
use rdap_edge::resource::{Range, Space};

use super::ids::{Holder, MAX_NAMED_NUMBERS};
use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::routing::as_names::{AsNames, listed_in};
use crate::staging::{Announcement, Report};

/// In a block of AS numbers up to this size, each may have an autnum. In a larger one, only the first number and
/// those on a list are looked at.
const SMALL_BLOCK: u128 = 64;

/// Gives each holder's entity the name of one of its AS numbers, and notes which that is.
pub fn name_holders(
    holders: &[Holder],
    announced: &[Announcement],
    names: &AsNames,
    references: &mut References,
    report: &mut Report,
) -> Result<()> {
    let prefixes = prefixes_by_origin(holders, announced);
    let chosen =
        holders.par_iter().map(|holder| choose(holder, &prefixes, names)).collect::<Result<Vec<_>>>()?;
    for (holder, name) in holders.iter().zip(chosen) {
        let (Some(name), Some(id)) = (name, references.id(&holder.handle)) else { continue };
        let staged = &mut references.entities[id as usize];
        let mut record = staged.record()?;
        let Some(card) = record.card_mut().filter(|_| staged.rank == Rank::Statistics) else { continue };
        // The build that wrote an export may have known of rows and routes that the export no longer shows.
        if card.own_name().is_none()
            && !card.redacted.name
            && (card.named_after.is_none() || holder.is_from_a_file)
        {
            (card.name, card.named_after) = (name.holder().unwrap_or_default().to_owned(), Some(name.number));
            report.inherited.add("holder's name from one of its AS numbers", 1);
            *staged = staged.with_record(&record);
        }
    }
    Ok(())
}

/// Returns the merged prefixes that each AS announces, for the holders that have more than one to choose from.
fn prefixes_by_origin(holders: &[Holder], announced: &[Announcement]) -> BTreeMap<u32, Vec<Range>> {
    let has_several =
        |holder: &&Holder| holder.numbers.len() > 1 || holder.numbers.iter().any(|range| range.span() > 0);
    let mut numbers: Vec<Range> =
        holders.iter().filter(has_several).flat_map(|holder| &holder.numbers).copied().collect();
    Range::merge(&mut numbers);
    let mut prefixes = BTreeMap::<u32, Vec<Range>>::new();
    for Announcement { pair, .. } in announced.iter().filter(|_| !numbers.is_empty()) {
        let origin = Range::asn(pair.origin).first();
        if Range::any_between(&numbers, origin, origin) && Route::is_plausible(pair.prefix(), pair.origin) {
            prefixes.entry(pair.origin).or_default().push(pair.prefix());
        }
    }
    prefixes.values_mut().for_each(Range::merge);
    prefixes
}

fn choose(holder: &Holder, prefixes: &BTreeMap<u32, Vec<Range>>, names: &AsNames) -> Result<Option<AsName>> {
    let mut candidates = Vec::new();
    for number in
        holder.numbers.iter().flat_map(|&range| numbers_to_try(range, names)).take(MAX_NAMED_NUMBERS)
    {
        candidates.extend(names.of(number)?.filter(|name| name.holder().is_some()));
    }
    let mut namesakes = BTreeMap::<Option<&str>, usize>::new();
    candidates.iter().for_each(|name| *namesakes.entry(name.holder()).or_default() += 1);
    let best = candidates.iter().max_by_key(|name| {
        let announced = prefixes.get(&name.number).map_or(&[][..], Vec::as_slice);
        // The two families cannot be added up. IPv4 comes first, as it is what most logs have.
        let shared = [Space::V4, Space::V6].map(|space| shared_addresses(announced, &holder.networks, space));
        (shared, namesakes[&name.holder()], Reverse(name.number))
    });
    Ok(best.cloned())
}

fn numbers_to_try(range: Range, names: &AsNames) -> Vec<u32> {
    let (first, last) = (range.first().value as u32, range.last().value as u32);
    if range.span() < SMALL_BLOCK {
        return (first..=last).collect();
    }
    let listed =
        listed_in(names.listed, range).iter().map(|name| name.number).filter(|&number| number != first);
    std::iter::once(first).chain(listed).take(MAX_NAMED_NUMBERS).collect()
}

/// Counts the addresses of one family that two merged lists have in common.
fn shared_addresses(announced: &[Range], held: &[Range], space: Space) -> u128 {
    let overlaps = announced.iter().filter(|prefix| prefix.space() == space).flat_map(|prefix| {
        let from = held.partition_point(|network| network.last() < prefix.first());
        let overlap = |network: &Range| {
            Range::between(network.first().max(prefix.first()), network.last().min(prefix.last()))
        };
        held[from..].iter().map_while(overlap)
    });
    overlaps.fold(0, |sum: u128, overlap| sum.saturating_add(overlap.span()).saturating_add(1))
}
