//! Tells different objects on one range from versions of one object.
//!
//! An ISP may pass the whole of its allocation on to a customer, so that a parent and its child have one
//! range. One reverse zone may have two names, such as `0/25.2.0.192.in-addr.arpa` and
//! `0-127.2.0.192.in-addr.arpa`. In both cases all the objects stay. One keeps the range's key, and is what
//! a lookup finds. The others become *shadowed*: their handles are added to their keys.
//!
//! For example, LACNIC may have 192.0.2.0/24 both as `allocated` and as `reallocated`. The second is the
//! child. The first becomes its parent, with the handle `192.0.2.0 - 192.0.2.255-ALLOCATED`.

use rdap_edge::record::{Body, Record, Statuses};
use rdap_edge::resource::Range;
use rdap_edge::text::fold;

use crate::link::handles::suffix::with_suffix;
use crate::staging::Staged;

/// The most objects that stay on one range. More would be no real hierarchy, and would make the search for
/// one slow.
pub const MAX_ON_ONE_RANGE: usize = 16;

/// A staged record together with its decoded form.
pub struct Decoded {
    /// The decoded record, to which changes are made.
    pub record: Record,
    /// The record as it was staged, which knows its rank, publisher and level.
    pub staged: Staged,
}

/// Takes the records that stay out of a run with one key, and leaves the losers. The run must start with
/// its winner. The result starts with the innermost record, and the rest of it is shadowed.
pub fn take_winners(run: &mut Vec<Decoded>) -> Vec<Decoded> {
    set_parents_by_level(run);
    let mut kept = vec![run.remove(0)];
    // Each pass may add the link that ties one more record to the chain.
    while let Some(at) = run.iter().position(|other| is_another_object(&other.record, &kept)) {
        kept.push(run.remove(at));
    }
    shadow_parents(&mut kept);
    kept
}

/// Makes parents and children of the winner and the records of its source whose statuses are at other
/// levels: a reassignment lies below an allocation. Such records often name no parent themselves.
///
/// Unless the registry is known to put parents and children on one range, they must come from one file. In
/// two files they are more likely an old and a new version.
fn set_parents_by_level(run: &mut [Decoded]) {
    let Some(winner) = run.first().filter(|winner| winner.staged.level.is_some()) else { return };
    let shares_ranges =
        winner.staged.publisher.registry().is_some_and(|registry| registry.facts().shares_ranges);
    let may_join_chain = |Decoded { record, staged }: &Decoded| {
        // A handle that is not just the range names one object, whose status has changed.
        let is_same_object =
            record.handle == winner.record.handle && Range::parse_ip(&record.handle()).is_err();
        staged.level.is_some()
            && record.source == winner.record.source
            && !is_same_object
            && (shares_ranges || staged.shares_file_with(&winner.staged))
    };
    let mut chain: Vec<usize> =
        [0].into_iter().chain((1..run.len()).filter(|&at| may_join_chain(&run[at]))).collect();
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
            parent.set_handle(with_suffix(
                &parent.handle(),
                parent.registration().map_or("", |parent| &parent.kind),
            ));
        }
        let handle = parent.handle().into_owned();
        if let Some(registration) = run[child].record.registration_mut() {
            registration.parent = handle;
        }
    }
}

/// Returns whether `record` is a further object on the range, rather than a version of one in `kept`. It
/// must have a handle of its own, and be a parent or child of a kept record or another name for the zone.
fn is_another_object(record: &Record, kept: &[Decoded]) -> bool {
    let has_other_handle = |other: &Record| fold(&other.handle()) != fold(&record.handle());
    let is_parent_child_or_other_name = |other: &Record| match (&other.body, &record.body) {
        (Body::Domain(a), Body::Domain(b)) => a.name != b.name,
        _ => other.source == record.source && (is_parent(other, record) || is_parent(record, other)),
    };
    kept.len() < MAX_ON_ONE_RANGE
        && kept.iter().all(|other| has_other_handle(&other.record))
        && kept.iter().any(|other| is_parent_child_or_other_name(&other.record))
}

/// Returns whether, of two records on one range, `parent` lies above `child`. It does if the child names
/// it, or if only the parent is administrative and it does not name the child as its own parent.
pub fn is_parent(parent: &Record, child: &Record) -> bool {
    let is_administrative = |record: &Record| record.status.contains(Statuses::ADMINISTRATIVE);
    child.registration().is_some_and(|registration| {
        registration.parent.eq_ignore_ascii_case(&parent.handle())
            || is_administrative(parent)
                && !is_administrative(child)
                && parent.registration().is_some_and(|parent| parent.parent != child.handle())
    })
}

/// Moves the innermost record to the front and shadows the others, so that it alone has the range's key.
fn shadow_parents(kept: &mut [Decoded]) {
    if kept.len() == 1 {
        return;
    }
    // Of two names for one zone, the choice must not depend on the order read.
    kept.sort_by(|a, b| a.record.handle().cmp(&b.record.handle()));
    let is_childless = |at: usize| {
        !kept
            .iter()
            .enumerate()
            .any(|(other_at, other)| other_at != at && is_parent(&kept[at].record, &other.record))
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
