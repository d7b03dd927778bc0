//! Reverse search by resource: the RPKI objects that overlap a network or autnum with a matching handle.
//!
//! No index links the two, so the search joins them by their ranges, in one of two directions:
//!
//! - *Collecting* gathers the ranges of all matching handles, merges them, and scans the RPKI table for
//!   what overlaps them. This suits an exact handle or a narrow pattern. Every page gathers the ranges
//!   afresh, since a cursor could not hold them.
//! - *Examining* walks the RPKI objects instead, and looks among the networks or autnums that each overlaps
//!   for one matching handle. This suits a broad pattern such as `NET-*`, which has too many ranges to
//!   gather but soon has a match.
//!
//! A search starts by collecting, and changes to examining for good if the ranges do not fit the memory or
//! the read budget.

use super::Page;
use super::by_range::by_range;
use super::pattern::Postings;
use super::position::{NextKey, Position};
use crate::query::Predicate;
use crate::record::{Class, ClassSet, Field};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Outline, Posting, Reader, Scan, Step, Store, TableId};
use crate::text::fold;

/// The most separate ranges that a search holds in memory.
const MAX_RANGES: usize = 4096;
/// The most RPKI objects that one page examines.
const MAX_EXAMINED: usize = 1000;

/// The position of a reverse search by resource. In a cursor, the number of keys tells the direction.
pub(super) enum OverlapPosition {
    /// The search is collecting, and continues at this key of the RPKI table.
    Collecting(NextKey),
    /// The search is examining.
    Examining(Examined),
}

/// How far the examining has come.
#[derive(Default)]
pub(super) struct Examined {
    /// The key of the RPKI object to examine next.
    object: Vec<u8>,
    /// The key at which to continue among the resources that it overlaps. Empty means from the first.
    resource: Vec<u8>,
}

impl Position for OverlapPosition {
    fn read(keys: &[Vec<u8>]) -> Option<OverlapPosition> {
        match keys {
            [object, resource] => Some(OverlapPosition::Examining(Examined {
                object: object.clone(),
                resource: resource.clone(),
            })),
            _ => NextKey::read(keys).map(OverlapPosition::Collecting),
        }
    }

    fn write(self) -> Vec<Vec<u8>> {
        match self {
            OverlapPosition::Collecting(next) => next.write(),
            OverlapPosition::Examining(Examined { object, resource }) => vec![object, resource],
        }
    }
}

/// Fills a page with the objects of `class` that overlap an object of `related` whose handle matches every
/// predicate. Returns where the next page starts.
pub(super) async fn by_resource<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    related: Class,
    predicates: &[Predicate],
    from: Option<OverlapPosition>,
    page: &mut Page,
) -> Result<Option<OverlapPosition>, Error> {
    let next = match from {
        Some(OverlapPosition::Examining(from)) => {
            return examine_each(reader, class, related, predicates, from, page).await;
        }
        Some(OverlapPosition::Collecting(next)) => Some(next),
        None => None,
    };
    let Some(ranges) = matching_ranges(reader, class, related, predicates).await? else {
        let from =
            Examined { object: next.map(NextKey::into_bytes).unwrap_or_default(), resource: Vec::new() };
        return examine_each(reader, class, related, predicates, from, page).await;
    };
    let Some(last) = ranges.last() else { return Ok(None) };
    let next =
        by_range(reader, class, |outline| overlaps(&ranges, outline), last.last().key_after(), next, page)
            .await?;
    Ok(next.map(OverlapPosition::Collecting))
}

fn overlaps(merged: &[Range], outline: &Outline) -> bool {
    outline.extent.is_some_and(|(start, end)| Range::any_between(merged, start, end))
}

/// Returns the merged ranges of the matching handles, or `None` if they do not fit the memory or the read
/// budget.
async fn matching_ranges<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    related: Class,
    predicates: &[Predicate],
) -> Result<Option<Vec<Range>>, Error> {
    let Some(driver) = predicates.first() else { return Ok(Some(Vec::new())) };
    // A posting's mask says which RPKI classes overlap its resource, so the others are passed over.
    let has_class = [Mask::related(ClassSet::of(class))];
    let mut postings = Postings::new(reader, related, Field::Handle, &driver.pattern, &has_class, None)?;
    let mut ranges = Vec::new();
    loop {
        let row = match postings.step().await? {
            Step::Row(row) => row,
            Step::Paused(_) => return Ok(None),
            Step::End => break,
        };
        let Posting { term, target } = Posting::read(row.key());
        if predicates.iter().all(|predicate| predicate.pattern.matches(&String::from_utf8_lossy(term))) {
            ranges.push(
                Range::from_key(target)
                    .ok_or_else(|| row.block.inconsistent("the key of a resource in each posting"))?,
            );
        }
        // The slack keeps a nearly full list from being merged again after every posting.
        if ranges.len() == MAX_RANGES + 512 {
            Range::merge(&mut ranges);
            if ranges.len() > MAX_RANGES {
                return Ok(None);
            }
        }
    }
    Range::merge(&mut ranges);
    Ok(Some(ranges))
}

/// Fills a page by examining the RPKI objects in key order. Pointer rows are skipped, so each object is
/// examined once.
async fn examine_each<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    related: Class,
    predicates: &[Predicate],
    from: Examined,
    page: &mut Page,
) -> Result<Option<OverlapPosition>, Error> {
    let position = |object: &[u8], resource| {
        Some(OverlapPosition::Examining(Examined { object: object.to_vec(), resource }))
    };
    let mut objects = Scan::new(reader, &TableId::Records(class), from.object.clone(), vec![0xff])?;
    let mut examined = 0;
    loop {
        let row = match objects.next(|outline| !outline.is_row || !outline.mask.meets(Mask::POINTER)).await? {
            Step::End => return Ok(None),
            Step::Paused(key) => return Ok(position(&key, Vec::new())),
            Step::Row(row) => row,
        };
        if page.room() == 0 || examined == MAX_EXAMINED || examined > 0 && reader.is_out_of_budget() {
            return Ok(position(row.key(), Vec::new()));
        }
        examined += 1;
        let object = reader.format().object(&row)?;
        let mut ranges = object.record.ranges();
        Range::merge(&mut ranges);
        let resumed = if from.object == row.key() { from.resource.clone() } else { Vec::new() };
        let until = ranges.last().map(|range| range.last().key_after()).unwrap_or_default();
        let mut resources = Scan::new(reader, &TableId::Records(related), resumed, until)?;
        loop {
            match resources.next(|outline| overlaps(&ranges, outline)).await? {
                Step::End => break,
                Step::Paused(key) => return Ok(position(row.key(), key)),
                Step::Row(resource) => {
                    let handle = fold(&reader.format().record(&resource)?.handle());
                    if predicates.iter().all(|predicate| predicate.pattern.matches(&handle)) {
                        break page.push(object);
                    }
                }
            }
        }
    }
}
