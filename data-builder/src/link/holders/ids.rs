//! Groups the statistics rows by their holder, and corrects the ids that would mislead.
//!
//! **Pooled ids** are removed from their rows, together with their entities. The rows then merge with other
//! records as those of a file without ids do.
//!
//! **Changing ids** are replaced. The RIPE NCC draws a new UUID for every holder each day, but the holder's rows
//! stay together. So the holder is named after its oldest delegation, by a hash of that row's first value and
//! date. The handle lasts while that delegation grows, and while the holder gains newer ones. It changes when
//! the holder gives that one up, or gains an older one by transfer.

use std::collections::BTreeMap;

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::record::{AsName, ByClass, Class, Record};
use rdap_edge::resource::{Range, Space};
use sha2::{Digest, Sha256};

use super::pooled::{MANY_GROUPS, is_pooled};
use crate::format::Rank;
use crate::link::routing::as_names::listed_in;
use crate::registry::Registry;
use crate::staging::{Report, Staged};

/// The most AS numbers of one holder whose names are looked at. The largest real holders have about 2,000.
pub const MAX_NAMED_NUMBERS: usize = 5000;

/// What the statistics give to one opaque id.
#[derive(Default)]
pub struct Holder {
    /// The handle of its entity.
    pub handle: String,
    /// The handle that its id gave it, if that changes every day and was replaced.
    pub changing_handle: Option<String>,
    /// Its addresses, merged.
    pub networks: Vec<Range>,
    /// Its AS numbers, merged.
    pub numbers: Vec<Range>,
    /// Whether any of its rows is from a statistics file, rather than from an export.
    pub is_from_a_file: bool,
    registry: Option<Registry>,
    /// The registration time and the range of its oldest row, among the active ones if it has any.
    oldest: Option<Seniority>,
    rows: Vec<RowPlace>,
}

/// Orders rows from the oldest. The derived order compares the fields in turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Seniority {
    is_inactive: bool,
    /// An undated row counts as the newest.
    registered: i64,
    range: Range,
}

#[derive(Clone, Copy)]
struct RowPlace {
    class: Class,
    at: usize,
}

/// Returns the holders of the rows in `by_class`, whose records need not be sorted, after removing the pooled
/// ids and replacing the changing ones. `listed` are the merged AS names.
pub fn collect(
    by_class: &mut ByClass<Vec<Staged>>,
    listed: &[AsName],
    report: &mut Report,
) -> Result<Vec<Holder>> {
    let mut holders = group_rows(by_class)?;
    if holders.is_empty() {
        return Ok(holders);
    }
    let registered = registered_names(&by_class[Class::Autnum])?;
    // The new handle of each id that changes, or `None` for an id that is removed.
    let mut replacements = HashMap::<String, Option<String>>::default();
    for holder in &mut holders {
        let replacement = match holder.lasting_handle() {
            _ if holder.is_pooled(listed, &registered) => None,
            Some(handle) => Some(handle),
            None => continue,
        };
        for &RowPlace { class, at } in &holder.rows {
            let staged = &mut by_class[class][at];
            *staged =
                staged.with_record(&with_holder(staged.record()?, &holder.handle, replacement.as_deref()));
        }
        let old_handle = std::mem::replace(&mut holder.handle, replacement.clone().unwrap_or_default());
        holder.changing_handle = Some(old_handle.clone());
        replacements.insert(old_handle, replacement);
    }
    holders.retain(|holder| !holder.handle.is_empty());
    if !replacements.is_empty() {
        replace_entities(&mut by_class[Class::Entity], &replacements, report)?;
    }
    Ok(holders)
}

fn group_rows(by_class: &ByClass<Vec<Staged>>) -> Result<Vec<Holder>> {
    let mut holders = BTreeMap::<String, Holder>::new();
    for class in [Class::Network, Class::Autnum] {
        let records = &by_class[class];
        let mut rows: Vec<usize> =
            (0..records.len()).filter(|&at| records[at].rank == Rank::Statistics).collect();
        rows.par_sort_by(|&a, &b| records[a].compare(&records[b]));
        let holder_and_date = |&at: &usize| {
            let record = records[at].record()?;
            let registered = record.registration_time().unwrap_or(i64::MAX);
            Ok(record.holder().map(|holder| (holder.handle.clone(), registered)))
        };
        let decoded = rows.par_iter().map(holder_and_date).collect::<Result<Vec<_>>>()?;
        for (position, (&at, found)) in rows.iter().zip(decoded).enumerate() {
            let staged = &records[at];
            let (Some((handle, registered)), Some(range)) = (found, staged.range()) else { continue };
            let holder = holders.entry(handle).or_default();
            holder.rows.push(RowPlace { class, at });
            holder.registry = staged.publisher.registry();
            holder.is_from_a_file |= !staged.is_exported;
            let seniority = Seniority { is_inactive: !staged.is_active, registered, range };
            holder.oldest = Some(holder.oldest.map_or(seniority, |oldest| oldest.min(seniority)));
            // After a transfer, the older file still gives the range to its former holder.
            let is_transferred = rows.get(position + 1).is_some_and(|&next| {
                records[next].key() == staged.key() && records[next].publisher != staged.publisher
            });
            if staged.is_active && !is_transferred {
                if range.space() == Space::Asn { &mut holder.numbers } else { &mut holder.networks }
                    .push(range);
            }
        }
    }
    let finish = |(handle, mut holder): (String, Holder)| {
        Range::merge(&mut holder.networks);
        Range::merge(&mut holder.numbers);
        Holder { handle, ..holder }
    };
    Ok(holders.into_iter().map(finish).collect())
}

/// Returns the names that the registries' own autnums give to single AS numbers, sorted by number.
fn registered_names(autnums: &[Staged]) -> Result<Vec<AsName>> {
    let mut names = Vec::new();
    for staged in autnums.iter().filter(|staged| staged.is_from_database()) {
        if let Some(range) = staged.range().filter(|range| range.span() == 0) {
            names.extend(AsName::choose(range.first().value as u32, Some(&staged.record()?), None));
        }
    }
    names.sort_by_key(|name| name.number);
    names.dedup_by_key(|name| name.number);
    Ok(names)
}

impl Holder {
    /// Returns the id as the file has it, without the registry's name that the handle ends in.
    fn id(&self) -> &str {
        self.handle.rsplit_once('-').map_or("", |(id, _registry)| id)
    }

    fn is_pooled(&self, listed: &[AsName], registered: &[AsName]) -> bool {
        if self.registry.is_some_and(|registry| registry.facts().pooled_ids.contains(&self.id())) {
            return true;
        }
        // An export's ids have been judged by the build that wrote it, which had more names to go by.
        let is_judged_by = |names: &[AsName]| {
            let own =
                || self.numbers.iter().flat_map(|&range| listed_in(names, range)).take(MAX_NAMED_NUMBERS);
            (own().count() >= MANY_GROUPS).then(|| is_pooled(own()))
        };
        self.is_from_a_file && is_judged_by(listed).or_else(|| is_judged_by(registered)).unwrap_or(false)
    }

    /// Returns the handle that replaces the id, if that is one of the random UUIDs that its registry draws.
    fn lasting_handle(&self) -> Option<String> {
        let is_uuid = self.id().split('-').map(str::len).eq([8, 4, 4, 4, 12]);
        let registry = self
            .registry
            .filter(|registry| registry.facts().changes_opaque_ids && is_uuid && self.is_from_a_file)?;
        let Seniority { registered, range, .. } = self.oldest?;
        let hash = Sha256::digest(format!("{} {registered}", range.first()));
        Some(format!("HOLDER-{}-{}", hex::encode_upper(&hash[..8]), registry.name()))
    }
}

/// Returns a row with `replacement` in place of its holder `handle`, or without a holder.
fn with_holder(mut row: Record, handle: &str, replacement: Option<&str>) -> Record {
    row.contacts.retain_mut(|contact| match replacement {
        _ if contact.handle != handle => true,
        Some(replacement) => {
            replacement.clone_into(&mut contact.handle);
            true
        }
        None => false,
    });
    row
}

fn replace_entities(
    entities: &mut Vec<Staged>,
    replacements: &HashMap<String, Option<String>>,
    report: &mut Report,
) -> Result<()> {
    let mut kept = Vec::with_capacity(entities.len());
    for staged in entities.drain(..) {
        let record = (staged.rank == Rank::Statistics).then(|| staged.record()).transpose()?;
        match record.and_then(|record| Some((replacements.get(&*record.handle())?, record))) {
            None => kept.push(staged),
            Some((Some(handle), record)) => {
                kept.push(staged.with_record(&record.with_handle(handle.clone())))
            }
            Some((None, _)) => report.skipped.add("opaque ids that stand for many organisations", 1),
        }
    }
    *entities = kept;
    Ok(())
}
