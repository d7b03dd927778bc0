//! Which record stays when several inputs have one key.

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, Record, Statuses};
use rdap_edge::resource::Range;
use rdap_edge::text::fold;

use super::coverage::Coverage;
use super::shelf::settle_runs;
use crate::format::Rank;
use crate::staging::{Report, Staged};

/// Lookups take the smallest range. So an administrative block that overlaps an active record of
/// another registry, and is no larger, would hide it.
pub fn drop_hiding_placeholders(shelf: &mut Vec<Staged>, report: &mut Report) {
    let coverage = Coverage::new(shelf);
    let hides = |placeholder: &Staged| {
        let Some(range) = placeholder.range().filter(|_| placeholder.is_administrative) else {
            return false;
        };
        let ends = [range.first(), range.last()].into_iter().filter_map(|end| Range::between(end, end));
        ends.flat_map(|end| coverage.covering(end)).any(|(at, real)| {
            shelf[at].is_active && shelf[at].origin != placeholder.origin && real.span() >= range.span()
        })
    };
    let dropped: Vec<bool> = shelf.par_iter().map(hides).collect();
    report.merged.add(
        "placeholders for what another source registers",
        dropped.iter().filter(|&&it| it).count() as u64,
    );
    let mut dropped = dropped.into_iter();
    shelf.retain(|_| dropped.next() != Some(true));
}

pub fn count_loser(class: Class, winner: Rank, loser: Rank, report: &mut Report) {
    let by = if winner == loser { "a later one" } else { "a fuller one" };
    report.merged.add(&format!("{} records replaced by {by}", class.name()), 1);
}

pub fn one_per_key(shelf: &mut Vec<Staged>, class: Class, report: &mut Report) -> Result<()> {
    settle_runs(shelf, |run| {
        let winner = run[0].rank;
        let mut others = run.into_iter().map(|it| Ok((it.record()?, it.rank))).collect::<Result<Vec<_>>>()?;
        let mut kept = vec![others.remove(0)];
        // Each pass may add the link that ties one more record to the chain.
        while let Some(at) = others.iter().position(|(other, _)| belongs_beside(other, &kept)) {
            kept.push(others.remove(at));
        }
        others.iter().for_each(|&(_, loser)| count_loser(class, winner, loser, report));
        shadow_parents(&mut kept);
        Ok(kept.iter().map(|(record, rank)| Staged::new(record, *rank)).collect())
    })
}

/// More than this on one range is no hierarchy, and would make the search for one slow.
pub const MAX_ON_ONE_RANGE: usize = 16;

/// Whether a record on the same range is another object, rather than another copy.
fn belongs_beside(record: &Record, kept: &[(Record, Rank)]) -> bool {
    let is_new = |it: &Record| fold(&it.handle()) != fold(&record.handle());
    let is_kin = |it: &Record| match (&it.body, &record.body) {
        (Body::Domain(a), Body::Domain(b)) => a.name != b.name,
        _ => it.source == record.source && (is_parent(it, record) || is_parent(record, it)),
    };
    kept.len() < MAX_ON_ONE_RANGE
        && kept.iter().all(|(it, _)| is_new(it))
        && kept.iter().any(|(it, _)| is_kin(it))
}

fn is_parent(parent: &Record, child: &Record) -> bool {
    let is_administrative = |record: &Record| record.status.contains(Statuses::ADMINISTRATIVE);
    child.registration().is_some_and(|registration| {
        registration.parent.eq_ignore_ascii_case(&parent.handle())
            || is_administrative(parent)
                && !is_administrative(child)
                && parent.registration().is_some_and(|it| it.parent != child.handle())
    })
}

/// Leaves the innermost record under the range's own key.
fn shadow_parents(kept: &mut [(Record, Rank)]) {
    // Of two names for one zone, the choice must not depend on the order read.
    kept.sort_by(|a, b| a.0.handle().cmp(&b.0.handle()));
    let is_childless =
        |at: usize| !kept.iter().enumerate().any(|(other, it)| other != at && is_parent(&kept[at].0, &it.0));
    kept.swap(0, (0..kept.len()).find(|&at| is_childless(at)).unwrap_or(0));
    let Some(((child, _), parents)) = kept.split_first_mut() else { return };
    parents.iter_mut().for_each(|(parent, _)| parent.shadowed = true);
    let named = |it: &&(Record, Rank)| {
        child.registration().is_some_and(|own| own.parent.eq_ignore_ascii_case(&it.0.handle()))
    };
    let parent =
        parents.iter().find(named).or(parents.first()).map(|(parent, _)| parent.handle().into_owned());
    if let (Body::Network(registration) | Body::Autnum(registration), Some(parent)) =
        (&mut child.body, parent)
    {
        registration.parent = parent;
    }
}
