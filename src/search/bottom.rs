//! `rdap-bottom` (RFC 9910, 3.2.1): for each address of a range, the smallest object that holds it.
//!
//! The results may contain each other, and may be larger than the range. But if no object lies strictly
//! inside the range, there are none at all. So the search first probes for one child, and only then sweeps.
//!
//! The sweep moves through the range from its first address, and keeps the *open* objects: those that hold
//! the current address. The smallest of them can change only where an object starts or where the smallest
//! has just ended, so the sweep jumps from one such address to the next. It reports each object the first
//! time that it is the smallest. For 192.0.2.0/24, with the objects 192.0.2.0/24, 192.0.2.0/26 and
//! 192.0.2.128/26:
//!
//! | Address | Smallest open object | Outcome |
//! | --- | --- | --- |
//! | .0 | 192.0.2.0/26 | reported |
//! | .64 | 192.0.2.0/24 | reported |
//! | .128 | 192.0.2.128/26 | reported |
//! | .192 | 192.0.2.0/24 | already reported |
//!
//! A cursor need not list the open objects, because one leaf knows all that cover an address. It has only
//! the address, and which of them were reported already.

use std::ops::RangeInclusive;

use super::children::{Children, table_of};
use super::position::{NextKey, Position};
use super::{Failure, Page};
use crate::query::{Cursor, Relative};
use crate::resource::{Point, Range};
use crate::snapshot::{Mask, Reader, Row, Scan, Step, Store};

/// The position of `rdap-bottom`.
pub(super) enum BottomPosition {
    /// The search is still looking for an object strictly inside the range. In a cursor, an empty first key
    /// marks this.
    Probing(NextKey),
    /// The sweep has begun.
    Sweeping {
        /// The address at which it continues.
        at: Point,
        /// The keys of the open objects that were reported, since a parent can be the smallest again after
        /// each of its children. Neighbours are joined into one span of keys, so that the cursor stays
        /// short however deep the objects nest.
        reported: Vec<RangeInclusive<Vec<u8>>>,
    },
}

impl Position for BottomPosition {
    fn read(keys: &[Vec<u8>]) -> Option<BottomPosition> {
        match keys {
            [marker, next] if marker.is_empty() => Some(BottomPosition::Probing(NextKey(next.clone()))),
            [at, spans @ ..] => {
                let spans = spans.as_chunks().0.iter().cloned();
                let reported = spans.map(|[first, last]| first..=last).collect();
                Some(BottomPosition::Sweeping { at: Point::from_key(at)?, reported })
            }
            [] => None,
        }
    }

    fn write(self) -> Vec<Vec<u8>> {
        match self {
            BottomPosition::Probing(NextKey(next)) => vec![Vec::new(), next],
            BottomPosition::Sweeping { at, reported } => {
                let ends = reported.into_iter().flat_map(|span| <[_; 2]>::from(span.into_inner()));
                [at.key_before()].into_iter().chain(ends).collect()
            }
        }
    }
}

/// An object that holds the sweep's current address.
struct OpenObject {
    range: Range,
    row: Row,
    reported: bool,
}

/// Fills a page with bottom objects, in the order in which the sweep meets them. Returns where the next
/// page starts.
pub(super) async fn bottom<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    from: Option<BottomPosition>,
    page: &mut Page,
) -> Result<Option<BottomPosition>, Failure> {
    let Relative { class, range, .. } = *relative;
    let (table, mask) = (table_of(reader, relative), Mask::view(relative.status));
    let (mut at, reported) = match from {
        Some(BottomPosition::Sweeping { at, reported }) => (at, reported),
        probing => {
            let next = if let Some(BottomPosition::Probing(next)) = probing { Some(next) } else { None };
            match Children::new(reader, relative, next)?.next().await? {
                Step::End => return Ok(None),
                Step::Paused(key) => return Ok(Some(BottomPosition::Probing(NextKey(key)))),
                Step::Row(_) => (range.first(), Vec::new()),
            }
        }
    };
    if !(range.first()..=range.last()).contains(&at) {
        return Err(Failure::Refused(Cursor::refusal()));
    }

    // The scan gives the objects that start after `at`. All others that matter cover it.
    let mut scan = Scan::new(reader, &table, at.key_after(), range.last().key_after())?;
    let mut upcoming = scan.next(|outline| outline.mask.meets(mask)).await?;
    let here = Range::between(at, at).ok_or_else(|| Failure::Refused(Cursor::refusal()))?;
    let was_reported =
        |key: &[u8]| reported.iter().any(|span| &span.start()[..] <= key && key <= &span.end()[..]);
    let mut open: Vec<OpenObject> = (reader.covering_in(&table, here).await?.into_iter())
        .filter(|(_, row)| row.mask().meets(mask))
        .map(|(range, row)| OpenObject { range, reported: was_reported(row.key()), row })
        .collect();

    let began = at;
    loop {
        // Open every object that starts here, and find where the next one starts.
        let next_start = loop {
            match &upcoming {
                Step::End => break None,
                // If the unread rows all start later, this address can still be decided.
                Step::Paused(key) => match Point::from_key(key) {
                    Some(start) if start > at => break Some(start),
                    _ => return Ok(Some(position(at, &open))),
                },
                Step::Row(row) if row.range()?.first() > at => break Some(row.range()?.first()),
                Step::Row(row) => {
                    open.push(OpenObject { range: row.range()?, row: row.clone(), reported: false })
                }
            }
            upcoming = scan.next(|outline| outline.mask.meets(mask)).await?;
        };

        let mut after_smallest = None;
        if let Some(smallest) = open.iter_mut().min_by_key(|object| object.range.smallest_first()) {
            if !smallest.reported {
                if page.room() == 0 || reader.is_out_of_budget() && at > began {
                    return Ok(Some(position(at, &open)));
                }
                page.push(reader.object(class, &smallest.row).await?);
                smallest.reported = true;
            }
            let last = smallest.range.last();
            after_smallest = (last < range.last()).then(|| Point { value: last.value + 1, ..last });
        }
        match next_start.into_iter().chain(after_smallest).min() {
            Some(next) => at = next,
            None => return Ok(None),
        }
        open.retain(|object| object.range.last() >= at);
    }
}

/// Returns the position at an address. `open` must be in key order.
fn position(at: Point, open: &[OpenObject]) -> BottomPosition {
    let keys = |span: &[OpenObject]| Some(span.first()?.row.key().to_vec()..=span.last()?.row.key().to_vec());
    BottomPosition::Sweeping {
        at,
        reported: open.split(|object| !object.reported).filter_map(keys).collect(),
    }
}
