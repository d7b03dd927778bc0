//! Searches that walk a string index and fetch the objects that it lists.

use std::ops::Range as Span;

use super::Page;
use super::position::{NextKey, Progress, start_key};
use crate::query::Pattern;
use crate::record::{Class, Field};
use crate::snapshot::{
    Error, Mask, Object, Outline, PARALLEL_READS, Posting, Reader, Scan, Step, Store, TableId,
};
use crate::text::clip;

/// The postings of the terms that could match a pattern.
pub(super) struct Postings<'a, S> {
    scan: Scan<'a, S>,
    pattern: &'a Pattern,
    field: Field,
    /// A posting must meet each of these.
    masks: &'a [Mask],
}

/// The keys of some postings, and how the scan stands after them.
pub(super) struct Batch {
    pub keys: Vec<Vec<u8>>,
    pub progress: Progress,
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

    pub async fn take(&mut self, count: usize) -> Result<Batch, Error> {
        let wanted = |it: &Outline| self.masks.iter().all(|&mask| it.mask.meets(mask));
        let mut keys = Vec::new();
        while keys.len() < count {
            match self.scan.next(wanted).await? {
                Step::End => return Ok(Batch { keys, progress: Progress::Finished }),
                Step::Paused(key) => return Ok(Batch { keys, progress: Progress::Paused(NextKey(key)) }),
                Step::Row(row) => {
                    let term = Posting::read(row.key()).term;
                    let may_be_clipped = term.len() + char::MAX.len_utf8() > self.field.indexed_bytes();
                    if may_be_clipped || str::from_utf8(term).is_ok_and(|term| self.pattern.matches(term)) {
                        keys.push(row.key().to_vec());
                    }
                }
            }
        }
        Ok(Batch { keys, progress: Progress::Unfinished })
    }

    /// Adds each listed object that `accepts` takes under its term. Returns where it stopped.
    pub async fn collect(
        mut self,
        reader: &Reader<'_, S>,
        class: Class,
        page: &mut Page,
        accepts: impl Fn(&[u8], &Object) -> bool,
    ) -> Result<Option<NextKey>, Error> {
        let mut has_moved = false;
        loop {
            let Batch { keys, progress } = self.take(page.room().clamp(1, PARALLEL_READS)).await?;
            if has_moved && reader.is_spent() && !keys.is_empty() {
                return Ok(keys.into_iter().next().map(NextKey));
            }
            let targets: Vec<_> = keys.iter().map(|key| Posting::read(key).target).collect();
            reader.prefetch(&TableId::Records(class), &targets).await?;
            for key in &keys {
                let Posting { term, target } = Posting::read(key);
                let object = reader.object_at(class, target).await?;
                if accepts(term, &object) {
                    if page.room() == 0 {
                        return Ok(Some(NextKey(key.clone())));
                    }
                    page.push(object);
                }
            }
            match progress {
                Progress::Unfinished => has_moved = true,
                Progress::Paused(next) => return Ok(Some(next)),
                Progress::Finished => return Ok(None),
            }
        }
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
    let accepts = |term: &[u8], object: &Object| {
        first_match(object.record.terms(field), field, pattern).as_deref() == Some(term)
    };
    Postings::new(reader, (class, field), pattern, &[], from)?.collect(reader, class, page, accepts).await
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
    if !is_exact || pattern.start.len() + char::MAX.len_utf8() > field.indexed_bytes() {
        return Ok(None);
    }
    let Span { start: from, end: until } = bounds(field, pattern);
    reader.prefetch(&table, &[&from, &until]).await?;
    Ok(Some(reader.rank(&table, &until).await?.saturating_sub(reader.rank(&table, &from).await?)))
}
