//! RPKI objects by their resources: those that overlap a network or autnum, or hold a range.

use std::collections::BTreeSet;

use super::Page;
use super::collect::{Lead, Leads, collect};
use super::pattern::Postings;
use super::position::{NextKey, Position, start_key};
use crate::query::Predicate;
use crate::record::{Class, ClassSet, Field};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Object, Outline, Posting, Reader, Scan, Step, Store, TableId};
use crate::text::fold;

/// The most separate ranges that a search holds in memory.
const MAX_SPANS: usize = 4096;
/// The most objects that one page of a search by a broad pattern examines.
const MAX_EXAMINED: usize = 1000;

pub(super) async fn certificates<S: Store>(
    reader: &Reader<'_, S>,
    range: Range,
    from: Option<NextKey>,
    page: &mut Page,
) -> Result<Option<NextKey>, Error> {
    let holds = |it: &Outline| it.extent.is_some_and(|(_, end)| end >= range.last());
    by_range(reader, Class::Certificate, holds, range.first().key_after(), from, page).await
}

pub(super) enum OverlapPosition {
    Collecting(NextKey),
    Examining(Examined),
}

/// An RPKI object, and how far the look among the resources that it overlaps had come.
#[derive(Default)]
pub(super) struct Examined {
    object: Vec<u8>,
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

/// Gathers the ranges of the matching handles, and finds what overlaps them. If they are too many,
/// it goes the other way round.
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
    let Some(spans) = matching_spans(reader, class, related, predicates).await? else {
        let from = Examined { object: next.map(|next| next.0).unwrap_or_default(), resource: Vec::new() };
        return examine_each(reader, class, related, predicates, from, page).await;
    };
    let Some(last) = spans.last() else { return Ok(None) };
    let next =
        by_range(reader, class, |it| overlaps(&spans, it), last.last().key_after(), next, page).await?;
    Ok(next.map(OverlapPosition::Collecting))
}

fn overlaps(merged: &[Range], outline: &Outline) -> bool {
    outline.extent.is_some_and(|(start, end)| Range::any_between(merged, start, end))
}

/// `None` if they do not fit the memory or the read budget.
async fn matching_spans<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    related: Class,
    predicates: &[Predicate],
) -> Result<Option<Vec<Range>>, Error> {
    let Some(driver) = predicates.first() else { return Ok(Some(Vec::new())) };
    let has_class = [Mask::related(ClassSet::of(class))];
    let mut postings = Postings::new(reader, (related, Field::Handle), &driver.pattern, &has_class, None)?;
    let mut spans = Vec::new();
    loop {
        let row = match postings.step().await? {
            Step::Row(row) => row,
            Step::Paused(_) => return Ok(None),
            Step::End => break,
        };
        let Posting { term, target } = Posting::read(row.key());
        if predicates.iter().all(|it| it.pattern.matches(&String::from_utf8_lossy(term))) {
            spans.push(
                Range::from_key(target)
                    .ok_or_else(|| row.block.inconsistent("the key of a resource in each posting"))?,
            );
        }
        if spans.len() == MAX_SPANS + 512 {
            Range::merge(&mut spans);
            if spans.len() > MAX_SPANS {
                return Ok(None);
            }
        }
    }
    Range::merge(&mut spans);
    Ok(Some(spans))
}

/// Looks for a matching handle among what each RPKI object overlaps. A broad pattern soon has one.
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
        let row = match objects.next(|it| !it.is_row || !it.mask.meets(Mask::POINTER)).await? {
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
            match resources.next(|it| overlaps(&ranges, it)).await? {
                Step::End => break,
                Step::Paused(key) => return Ok(position(row.key(), key)),
                Step::Row(resource) => {
                    let handle = fold(&reader.format().record(&resource)?.handle());
                    if predicates.iter().all(|it| it.pattern.matches(&handle)) {
                        break page.push(object);
                    }
                }
            }
        }
    }
}

/// Reports each object at the first of its ranges that is wanted, so that none appears twice.
async fn by_range<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    wanted: impl Fn(&Outline) -> bool,
    until: Vec<u8>,
    from: Option<NextKey>,
    page: &mut Page,
) -> Result<Option<NextKey>, Error> {
    let scan = Scan::new(reader, &TableId::Records(class), start_key(Vec::new(), from), until)?;
    let leads = RangeLeads { reader, scan, wanted: &wanted, seen: BTreeSet::new() };
    let accepts = |NextKey(key): &NextKey, object: &Object| {
        let as_row = |range: &Range| Outline {
            mask: Mask::VISIBLE,
            extent: Some((range.first(), range.last())),
            is_row: true,
        };
        object.record.ranges().into_iter().find(|range| wanted(&as_row(range))) == Range::from_key(key)
    };
    collect(reader, class, leads, page, accepts).await
}

struct RangeLeads<'a, S> {
    reader: &'a Reader<'a, S>,
    scan: Scan<'a, S>,
    wanted: &'a dyn Fn(&Outline) -> bool,
    /// An object with thousands of ranges is decoded once a page.
    seen: BTreeSet<Vec<u8>>,
}

impl<S: Store> Leads for RangeLeads<'_, S> {
    type Position = NextKey;

    async fn next(&mut self) -> Result<Lead<NextKey>, Error> {
        loop {
            let row = match self.scan.next(self.wanted).await? {
                Step::Row(row) => row,
                Step::Paused(key) => return Ok(Lead::Paused(NextKey(key))),
                Step::End => return Ok(Lead::End),
            };
            let is_pointer = row.mask().meets(Mask::POINTER);
            let key =
                if is_pointer { self.reader.format().pointer(&row)?.target } else { row.key().to_vec() };
            if self.seen.insert(key.clone()) {
                return Ok(Lead::To { position: NextKey(row.key().to_vec()), key });
            }
        }
    }
}
