//! Finds RPKI objects by their ranges, in a scan of their own table.
//!
//! An RPKI object may have many ranges. Its record is stored under the first, and each further range has a
//! pointer row that names the record. So a scan of the table meets the object once for each of its ranges.
//! The object is accepted only at the first range that the search wants, so that it appears once, even
//! across pages.

use std::collections::BTreeSet;

use super::Page;
use super::collect::{Candidates, Next, collect};
use super::position::{NextKey, start_key};
use crate::record::Class;
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Object, Outline, Reader, Scan, Step, Store, TableId};

/// Fills a page with the certificates that have a resource which holds all of the range. Returns where the
/// next page starts.
pub(super) async fn certificates<S: Store>(
    reader: &Reader<'_, S>,
    range: Range,
    from: Option<NextKey>,
    page: &mut Page,
) -> Result<Option<NextKey>, Error> {
    // The scan stops after the rows that start at or before the range, so only the ends need a test.
    let holds = |outline: &Outline| outline.extent.is_some_and(|(_, end)| end >= range.last());
    by_range(reader, Class::Certificate, holds, range.first().key_after(), from, page).await
}

/// Fills a page with the objects that have a `wanted` range whose key is below `until`. Returns where the
/// next page starts.
pub(super) async fn by_range<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    wanted: impl Fn(&Outline) -> bool,
    until: Vec<u8>,
    from: Option<NextKey>,
    page: &mut Page,
) -> Result<Option<NextKey>, Error> {
    let scan = Scan::new(reader, &TableId::Records(class), start_key(Vec::new(), from), until)?;
    let candidates = RangeCandidates { reader, scan, wanted: &wanted, seen: BTreeSet::new() };
    let accepts = |NextKey(key): &NextKey, object: &Object| {
        let as_row = |range: &Range| Outline {
            mask: Mask::VISIBLE,
            extent: Some((range.first(), range.last())),
            is_row: true,
        };
        object.record.ranges().into_iter().find(|range| wanted(&as_row(range))) == Range::from_key(key)
    };
    collect(reader, class, candidates, page, accepts).await
}

struct RangeCandidates<'a, S> {
    reader: &'a Reader<'a, S>,
    scan: Scan<'a, S>,
    wanted: &'a dyn Fn(&Outline) -> bool,
    /// The objects that were candidates already, so that one with thousands of ranges is decoded only once
    /// for each page.
    seen: BTreeSet<Vec<u8>>,
}

impl<S: Store> Candidates for RangeCandidates<'_, S> {
    type Position = NextKey;

    async fn next(&mut self) -> Result<Next<NextKey>, Error> {
        loop {
            let row = match self.scan.next(self.wanted).await? {
                Step::Row(row) => row,
                Step::Paused(key) => return Ok(Next::Paused(NextKey(key))),
                Step::End => return Ok(Next::End),
            };
            let is_pointer = row.mask().meets(Mask::POINTER);
            let key =
                if is_pointer { self.reader.format().pointer(&row)?.target } else { row.key().to_vec() };
            if self.seen.insert(key.clone()) {
                return Ok(Next::Candidate { position: NextKey(row.key().to_vec()), key });
            }
        }
    }
}
