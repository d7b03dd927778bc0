//! Searches that walk a string index and fetch the objects that it lists.

use std::ops::Range as Span;

use super::Page;
use super::collect::{Lead, Leads, collect};
use super::position::{NextKey, start_key};
use crate::query::Pattern;
use crate::record::{Class, Field};
use crate::snapshot::{Error, Mask, Object, Outline, Posting, Reader, Scan, Step, Store, TableId};
use crate::text::clip;

/// The postings of the terms that could match a pattern.
pub(super) struct Postings<'a, S> {
    scan: Scan<'a, S>,
    pattern: &'a Pattern,
    field: Field,
    /// A posting must meet each of these.
    masks: &'a [Mask],
}

fn bounds(field: Field, pattern: &Pattern) -> Span<Vec<u8>> {
    let start = clip(&pattern.start, field.indexed_bytes());
    if pattern.end.is_some() { Posting::starting_with(start) } else { Posting::of_term(start) }
}

impl<'a, S: Store> Postings<'a, S> {
    pub fn new(
        reader: &'a Reader<'a, S>,
        (class, field): (Class, Field),
        pattern: &'a Pattern,
        masks: &'a [Mask],
        from: Option<NextKey>,
    ) -> Result<Self, Error> {
        let Span { start, end: until } = bounds(field, pattern);
        let scan = Scan::new(reader, &TableId::index(class, field), start_key(start, from), until)?;
        Ok(Postings { scan, pattern, field, masks })
    }

    pub async fn step(&mut self) -> Result<Step, Error> {
        loop {
            let step = self.scan.next(meets_all(self.masks)).await?;
            if self.may_match(&step) {
                return Ok(step);
            }
        }
    }

    /// As [`Postings::step`], or `None` where that would read.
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

pub(super) fn meets_all(masks: &[Mask]) -> impl Fn(&Outline) -> bool {
    |it| masks.iter().all(|&mask| it.mask.meets(mask))
}

impl<S: Store> Leads for Postings<'_, S> {
    type Position = NextKey;

    async fn next(&mut self) -> Result<Lead<NextKey>, Error> {
        Ok(match self.step().await? {
            Step::Row(row) => Lead::To {
                position: NextKey(row.key().to_vec()),
                key: Posting::read(row.key()).target.to_vec(),
            },
            Step::Paused(key) => Lead::Paused(NextKey(key)),
            Step::End => Lead::End,
        })
    }
}

/// The term under which an object is reported: the lowest that matches, as the index spells it.
/// This is what keeps an object with several matching terms from appearing twice.
pub(super) fn first_match(terms: Vec<String>, field: Field, pattern: &Pattern) -> Option<Vec<u8>> {
    let matching = terms.iter().filter(|term| pattern.matches(term));
    matching.map(|term| clip(term, field.indexed_bytes()).as_bytes()).min().map(<[u8]>::to_vec)
}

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
    collect(reader, class, Postings::new(reader, (class, field), pattern, &[], from)?, page, accepts).await
}

/// Counts postings, if each is sure to be a match and a different object.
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
