//! Searches that walk an index of terms, and fetch the objects that it lists.
//!
//! An index is sorted by term, so the postings that can match `acme*` are one span of keys, which
//! [`Postings`] scans. A posting only makes its object a candidate, for two reasons. The index clips long
//! terms, so the whole term may not match. And an object may have several matching terms, but must appear
//! only once, even across pages. So each object is checked after it is fetched, and is accepted only at the
//! posting of its [first matching term](first_match).

use std::ops::Range as Span;

use super::Page;
use super::collect::{Candidates, Next, collect};
use super::position::{NextKey, start_key};
use crate::query::Pattern;
use crate::record::{Class, Field};
use crate::snapshot::{Error, Mask, Object, Outline, Posting, Reader, Scan, Step, Store, TableId};
use crate::text::clip;

/// A scan of the postings whose terms could match a pattern.
pub(super) struct Postings<'a, S> {
    scan: Scan<'a, S>,
    pattern: &'a Pattern,
    field: Field,
    /// The masks of which a posting must meet every one.
    masks: &'a [Mask],
}

/// Returns the span of the index's keys that holds every match of the pattern.
fn bounds(field: Field, pattern: &Pattern) -> Span<Vec<u8>> {
    let start = clip(&pattern.start, field.indexed_bytes());
    if pattern.end.is_some() { Posting::starting_with(start) } else { Posting::of_term(start) }
}

impl<'a, S: Store> Postings<'a, S> {
    /// Starts a scan of the index of `class` by `field`, at `from` if that is given.
    pub fn new(
        reader: &'a Reader<'a, S>,
        class: Class,
        field: Field,
        pattern: &'a Pattern,
        masks: &'a [Mask],
        from: Option<NextKey>,
    ) -> Result<Self, Error> {
        let Span { start, end: until } = bounds(field, pattern);
        let scan = Scan::new(reader, &TableId::index(class, field), start_key(start, from), until)?;
        Ok(Postings { scan, pattern, field, masks })
    }

    /// Returns the next posting that could match, or the end, or a pause.
    pub async fn step(&mut self) -> Result<Step, Error> {
        loop {
            let step = self.scan.next(meets_all(self.masks)).await?;
            if self.may_match(&step) {
                return Ok(step);
            }
        }
    }

    /// Does the same as [`Postings::step`], but returns `None` where that would have to read a block.
    pub fn step_cached(&mut self) -> Result<Option<Step>, Error> {
        loop {
            let step = self.scan.next_cached(meets_all(self.masks))?;
            if step.as_ref().is_none_or(|step| self.may_match(step)) {
                return Ok(step);
            }
        }
    }

    fn may_match(&self, step: &Step) -> bool {
        let Step::Row(row) = step else { return true };
        let term = Posting::read(row.key()).term;
        self.field.may_have_clipped(term) || str::from_utf8(term).is_ok_and(|term| self.pattern.matches(term))
    }
}

/// Returns a filter for a scan that wants the rows which meet every one of the masks.
pub(super) fn meets_all(masks: &[Mask]) -> impl Fn(&Outline) -> bool {
    |outline| masks.iter().all(|&mask| outline.mask.meets(mask))
}

impl<S: Store> Candidates for Postings<'_, S> {
    type Position = NextKey;

    async fn next(&mut self) -> Result<Next<NextKey>, Error> {
        Ok(match self.step().await? {
            Step::Row(row) => Next::Candidate {
                position: NextKey(row.key().to_vec()),
                key: Posting::read(row.key()).target.to_vec(),
            },
            Step::Paused(key) => Next::Paused(NextKey(key)),
            Step::End => Next::End,
        })
    }
}

/// Returns the term under which an object is reported: the lowest that matches, clipped as the index clips
/// it. This keeps an object with several matching terms from appearing twice.
pub(super) fn first_match(terms: Vec<String>, field: Field, pattern: &Pattern) -> Option<Vec<u8>> {
    let matching = terms.iter().filter(|term| pattern.matches(term));
    matching.map(|term| clip(term, field.indexed_bytes()).as_bytes()).min().map(<[u8]>::to_vec)
}

/// Fills a page with the objects whose `field` matches the pattern, in the order of their terms. Returns
/// where the next page starts.
pub(super) async fn by_term<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    field: Field,
    pattern: &Pattern,
    from: Option<NextKey>,
    page: &mut Page,
) -> Result<Option<NextKey>, Error> {
    let accepts = |NextKey(key): &NextKey, object: &Object| {
        first_match(object.record.terms(field), field, pattern).as_deref() == Some(Posting::read(key).term)
    };
    collect(reader, class, Postings::new(reader, class, field, pattern, &[], from)?, page, accepts).await
}

/// Counts the results from the row counts of the index blocks, without a scan. Returns `None` unless every
/// posting in the pattern's span is sure to be a match, and to name a different object.
pub(super) async fn count<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    field: Field,
    pattern: &Pattern,
) -> Result<Option<u64>, Error> {
    let table = TableId::index(class, field);
    let is_exact = match pattern.end.as_deref() {
        None => true,
        Some("") => reader.catalog.table(&table)?.one_row_per_object,
        Some(_) => false,
    };
    if !is_exact || field.may_have_clipped(pattern.start.as_bytes()) {
        return Ok(None);
    }
    let Span { start: from, end: until } = bounds(field, pattern);
    reader.prefetch(&table, &[&from, &until]).await?;
    Ok(Some(reader.rank(&table, &until).await?.saturating_sub(reader.rank(&table, &from).await?)))
}
