//! RPKI objects by their resources: those that overlap a network or autnum, or hold a range.

use std::collections::BTreeSet;

use super::pattern::Postings;
use super::{Failure, Page, Resume};
use crate::query::{Predicate, Refusal};
use crate::record::{Class, ClassSet, Field};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, PARALLEL_READS, Posting, Reader, Scan, Step, Store, Summary, TableId};

/// The most separate ranges that the networks matching one pattern may form.
const MAX_SPANS: usize = 4096;

pub(super) async fn certificates<S: Store>(
    reader: &Reader<'_, S>,
    range: Range,
    from: &[Vec<u8>],
    page: &mut Page,
) -> Result<Resume, Error> {
    let holds = |it: &Summary| it.extent.is_some_and(|(_, end)| end >= range.last());
    collect(reader, Class::Certificate, holds, range.first().key_after(), from, page).await
}

/// Results come in address order, which needs the ranges of all matching handles on every page.
pub(super) async fn by_resource<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    related: Class,
    predicates: &[Predicate],
    from: &[Vec<u8>],
    page: &mut Page,
) -> Result<Resume, Failure> {
    let Some(driver) = predicates.first() else { return Ok(None) };
    let has_class = [Mask::related(ClassSet::of(class))];
    let mut postings = Postings::new(reader, (related, Field::Handle), &driver.pattern, &has_class, None);
    let mut spans = Vec::new();
    loop {
        let batch = postings.take(512).await?;
        for Posting { term, target } in batch.keys.iter().map(|key| Posting::read(key)) {
            if predicates.iter().all(|it| it.pattern.matches(&String::from_utf8_lossy(term))) {
                spans.push(Range::from_key(target).ok_or(Error::Inconsistent)?);
            }
        }
        Range::merge(&mut spans);
        match batch.stopped {
            Some(None) => break,
            None if spans.len() <= MAX_SPANS => {}
            _ => {
                let reason =
                    format!("This pattern matches too many {}. Make it longer.", related.search_path());
                return Err(Failure::Refused(Refusal::unprocessable(reason)));
            }
        }
    }
    let Some(last) = spans.last() else { return Ok(None) };
    let overlaps =
        |it: &Summary| it.extent.is_some_and(|(start, end)| Range::any_between(&spans, start, end));
    Ok(collect(reader, class, overlaps, last.last().key_after(), from, page).await?)
}

/// Reports each object at the first of its ranges that is wanted, so that none appears twice.
async fn collect<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    wanted: impl Fn(&Summary) -> bool,
    until: Vec<u8>,
    from: &[Vec<u8>],
    page: &mut Page,
) -> Result<Resume, Error> {
    let table = TableId::records(class);
    let mut scan = Scan::new(reader, table, from.first().cloned().unwrap_or_default(), until);
    // An object with thousands of ranges is decoded once a page.
    let mut decided = BTreeSet::new();
    loop {
        let is_first_batch = decided.is_empty();
        let mut rows = Vec::new();
        let stopped = loop {
            match scan.next(&wanted).await? {
                Step::End => break Some(None),
                Step::Paused(key) => break Some(Some(vec![key])),
                Step::Row(row) => {
                    let target =
                        if row.mask().meets(Mask::POINTER) { row.value() } else { row.key() }.to_vec();
                    if decided.insert(target.clone()) {
                        rows.push((row, target));
                    }
                }
            }
            if rows.len() == page.room().clamp(1, PARALLEL_READS) {
                break None;
            }
        };
        if let Some((row, _)) = rows.first().filter(|_| !is_first_batch && reader.is_spent()) {
            return Ok(Some(vec![row.key().to_vec()]));
        }
        reader.prefetch(table, &rows.iter().map(|(_, target)| &target[..]).collect::<Vec<_>>()).await?;
        for (row, _) in &rows {
            let object = reader.object(class, row).await?;
            let as_row = |range: &Range| Summary {
                mask: row.mask(),
                extent: Some((range.first(), range.last())),
                is_row: true,
            };
            if object.record.ranges().into_iter().find(|range| wanted(&as_row(range))) == Some(row.range()?) {
                if page.room() == 0 {
                    return Ok(Some(vec![row.key().to_vec()]));
                }
                page.push(object);
            }
        }
        if let Some(resume) = stopped {
            return Ok(resume);
        }
    }
}
