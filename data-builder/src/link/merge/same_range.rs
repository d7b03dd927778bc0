//! Different objects on one range: a parent and its child, or two names for one zone.

use rdap_edge::record::{Body, Record, Statuses};
use rdap_edge::resource::Range;
use rdap_edge::text::fold;

use crate::link::handles::collisions::qualified;
use crate::staging::Staged;

/// More than this on one range is no hierarchy, and would make the search for one slow.
pub const MAX_ON_ONE_RANGE: usize = 16;

pub struct Entry {
    pub record: Record,
    pub staged: Staged,
}

/// Takes from a run, whose winner is its first, the records that stay. The innermost comes first.
pub fn take_winners(run: &mut Vec<Entry>) -> Vec<Entry> {
    chain_levels(run);
    let mut kept = vec![run.remove(0)];
    // Each pass may add the link that ties one more record to the chain.
    while let Some(at) = run.iter().position(|other| belongs_beside(&other.record, &kept)) {
        kept.push(run.remove(at));
    }
    shadow_parents(&mut kept);
    kept
}

/// Where records name no parent, their statuses tell: a reassignment lies below an allocation.
fn chain_levels(run: &mut [Entry]) {
    let Some(winner) = run.first().filter(|winner| winner.staged.level.is_some()) else { return };
    let shares_ranges = winner.staged.publisher.registry().is_some_and(|it| it.facts().shares_ranges);
    let is_kin = |Entry { record, staged }: &Entry| {
        // A handle that is not just the range names one object, whose status has changed.
        let is_same_object =
            record.handle == winner.record.handle && Range::parse_ip(&record.handle()).is_err();
        staged.level.is_some()
            && record.source == winner.record.source
            && !is_same_object
            && (shares_ranges || staged.shares_file_with(&winner.staged))
    };
    let mut chain: Vec<usize> =
        [0].into_iter().chain((1..run.len()).filter(|&at| is_kin(&run[at]))).collect();
    chain.sort_by_key(|&at| std::cmp::Reverse(run[at].staged.level));
    // One holder cannot have both an allocation and an assignment from the RIR on one range.
    chain.dedup_by_key(|at| run[*at].staged.level.filter(|level| !level.is_direct()));
    if !chain.contains(&0) {
        return;
    }
    let innermost = run[chain[0]].record.handle.clone();
    for (&child, &parent) in chain.iter().zip(&chain[1..]) {
        let parent = &mut run[parent].record;
        if parent.handle == innermost {
            parent.set_handle(qualified(&parent.handle(), parent.registration().map_or("", |it| &it.kind)));
        }
        let handle = parent.handle().into_owned();
        if let Some(registration) = run[child].record.registration_mut() {
            registration.parent = handle;
        }
    }
}

/// Whether a record on the same range is another object, rather than another copy.
fn belongs_beside(record: &Record, kept: &[Entry]) -> bool {
    let is_new = |it: &Record| fold(&it.handle()) != fold(&record.handle());
    let is_kin = |it: &Record| match (&it.body, &record.body) {
        (Body::Domain(a), Body::Domain(b)) => a.name != b.name,
        _ => it.source == record.source && (is_parent(it, record) || is_parent(record, it)),
    };
    kept.len() < MAX_ON_ONE_RANGE
        && kept.iter().all(|it| is_new(&it.record))
        && kept.iter().any(|it| is_kin(&it.record))
}

pub fn is_parent(parent: &Record, child: &Record) -> bool {
    let is_administrative = |record: &Record| record.status.contains(Statuses::ADMINISTRATIVE);
    child.registration().is_some_and(|registration| {
        registration.parent.eq_ignore_ascii_case(&parent.handle())
            || is_administrative(parent)
                && !is_administrative(child)
                && parent.registration().is_some_and(|it| it.parent != child.handle())
    })
}

/// Leaves the innermost record under the range's own key.
fn shadow_parents(kept: &mut [Entry]) {
    if kept.len() == 1 {
        return;
    }
    // Of two names for one zone, the choice must not depend on the order read.
    kept.sort_by(|a, b| a.record.handle().cmp(&b.record.handle()));
    let is_childless = |at: usize| {
        !kept.iter().enumerate().any(|(other, it)| other != at && is_parent(&kept[at].record, &it.record))
    };
    kept.swap(0, (0..kept.len()).find(|&at| is_childless(at)).unwrap_or(0));
    let Some((child, parents)) = kept.split_first_mut() else { return };
    parents.iter_mut().for_each(|parent| parent.record.shadowed = true);
    let Some(registration) = child.record.registration_mut() else { return };
    let named =
        parents.iter().find(|parent| registration.parent.eq_ignore_ascii_case(&parent.record.handle()));
    if let Some(parent) = named.or(parents.first()) {
        registration.parent = parent.record.handle().into_owned();
    }
}
