//! `rdap-bottom`: sweeps the range from its first address, and reports each object the first
//! time that it is the smallest to hold one.

use std::ops::RangeInclusive;

use super::children::{Children, table_of};
use super::position::{NextKey, Position};
use super::{Failure, Page};
use crate::query::{Cursor, Relative};
use crate::resource::{Point, Range};
use crate::snapshot::{Mask, Reader, Row, Scan, Step, Store};

pub(super) enum BottomPosition {
    /// There are no results unless some object is strictly inside, and none was found so far.
    Probing(NextKey),
    Sweeping {
        at: Point,
        /// A parent can be the smallest again after each of its children, so the open objects that
        /// were reported are kept. As runs of keys, they stay short however deep they nest.
        reported: Vec<RangeInclusive<Vec<u8>>>,
    },
}

impl Position for BottomPosition {
    fn read(keys: &[Vec<u8>]) -> Option<BottomPosition> {
        match keys {
            [none, next] if none.is_empty() => Some(BottomPosition::Probing(NextKey(next.clone()))),
            [at, runs @ ..] => {
                let runs = runs.as_chunks().0.iter().cloned();
                let reported = runs.map(|[first, last]| first..=last).collect();
                Some(BottomPosition::Sweeping { at: Point::from_key(at)?, reported })
            }
            [] => None,
        }
    }

    fn write(self) -> Vec<Vec<u8>> {
        match self {
            BottomPosition::Probing(NextKey(next)) => vec![Vec::new(), next],
            BottomPosition::Sweeping { at, reported } => {
                let ends = reported.into_iter().flat_map(|run| <[_; 2]>::from(run.into_inner()));
                [at.key_before()].into_iter().chain(ends).collect()
            }
        }
    }
}

/// An object that holds the sweep's address.
struct Open {
    range: Range,
    row: Row,
    reported: bool,
}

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

    let mut scan = Scan::new(reader, &table, at.key_after(), range.last().key_after())?;
    let mut upcoming = scan.next(|it| it.mask.meets(mask)).await?;
    let here = Range::between(at, at).ok_or_else(|| Failure::Refused(Cursor::refusal()))?;
    let was_reported =
        |key: &[u8]| reported.iter().any(|run| &run.start()[..] <= key && key <= &run.end()[..]);
    let mut open: Vec<Open> = (reader.covering_in(&table, here).await?.into_iter())
        .filter(|(_, row)| row.mask().meets(mask))
        .map(|(range, row)| Open { range, reported: was_reported(row.key()), row })
        .collect();

    let began = at;
    loop {
        // Take in every object that starts here.
        let next_start = loop {
            match &upcoming {
                Step::End => break None,
                Step::Paused(key) => match Point::from_key(key) {
                    Some(start) if start > at => break Some(start),
                    _ => return Ok(Some(position(at, &open))),
                },
                Step::Row(row) if row.range()?.first() > at => break Some(row.range()?.first()),
                Step::Row(row) => open.push(Open { range: row.range()?, row: row.clone(), reported: false }),
            }
            upcoming = scan.next(|it| it.mask.meets(mask)).await?;
        };

        let mut after_smallest = None;
        if let Some(smallest) = open.iter_mut().min_by_key(|it| it.range.smallest_first()) {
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
        open.retain(|it| it.range.last() >= at);
    }
}

fn position(at: Point, open: &[Open]) -> BottomPosition {
    let keys = |run: &[Open]| Some(run.first()?.row.key().to_vec()..=run.last()?.row.key().to_vec());
    BottomPosition::Sweeping { at, reported: open.split(|it| !it.reported).filter_map(keys).collect() }
}
