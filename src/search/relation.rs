//! Lookup, `rdap-up`, `rdap-top` and `rdap-down`, for every class whose keys are ranges.

use super::Page;
use super::position::{NextKey, Position, start_key};
use crate::query::Relative;
use crate::record::Class;
use crate::resource::{Point, Range};
use crate::snapshot::{Error, Mask, Object, Outline, Reader, Scan, Step, Store, TableId};

/// The rows that a relation sees.
pub(super) fn visible(relative: &Relative) -> Mask {
    relative.status.map_or(Mask::VISIBLE, Mask::statuses)
}

pub(super) async fn smallest<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    range: Range,
) -> Result<Option<Object>, Error> {
    best_covering(reader, &Relative { class, range, status: None }, |found| Some(found.smallest_first()))
        .await
}

/// The first object, in the given order, of those that strictly cover the range.
pub(super) async fn above<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    order: fn(Range) -> (u128, u128),
) -> Result<Option<Object>, Error> {
    best_covering(reader, relative, |found| (found != relative.range).then(|| order(found))).await
}

async fn best_covering<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    rank: impl Fn(Range) -> Option<(u128, u128)>,
) -> Result<Option<Object>, Error> {
    let rows = reader.covering(relative.class, relative.range).await?;
    let seen = rows.iter().filter(|(_, row)| row.mask().meets(visible(relative)));
    match seen.filter_map(|(range, row)| Some((rank(*range)?, row))).min_by_key(|(rank, _)| *rank) {
        Some((_, row)) => reader.object(relative.class, row).await.map(Some),
        None => Ok(None),
    }
}

/// The objects strictly inside a range that no other such object contains, in key order.
///
/// In key order, such an object is one that ends later than all before it. So the scan skips
/// every subtree that ends no later than the last result, however many rows it has.
pub(super) struct Children<'a, S> {
    scan: Scan<'a, S>,
    relative: Relative,
    /// Where the last result ends.
    reach: Option<Point>,
}

impl<'a, S: Store> Children<'a, S> {
    pub(super) fn new(
        reader: &'a Reader<'a, S>,
        relative: &Relative,
        from: Option<NextKey>,
    ) -> Result<Self, Error> {
        let range = relative.range;
        let past_itself = [range.key(), vec![0xff]].concat();
        let (from, until) = (start_key(past_itself, from), range.last().key_after());
        let scan = Scan::new(reader, &TableId::Records(relative.class), from, until)?;
        Ok(Children { scan, relative: *relative, reach: None })
    }

    pub(super) async fn next(&mut self) -> Result<Step, Error> {
        let (mask, last, reach) = (visible(&self.relative), self.relative.range.last(), self.reach);
        if reach >= Some(last) {
            return Ok(Step::End);
        }
        let wanted = |it: &Outline| {
            it.mask.meets(mask)
                && it.extent.is_some_and(|(_, end)| Some(end) > reach && (end <= last || !it.is_row))
        };
        let step = self.scan.next(wanted).await?;
        if let Step::Row(row) = &step {
            self.reach = Some(row.range()?.last());
        }
        Ok(step)
    }
}

pub(super) struct DownPosition {
    next: NextKey,
    /// Where the last result ended, if there was one.
    reach: Option<Point>,
}

impl Position for DownPosition {
    fn read(keys: &[Vec<u8>]) -> Option<DownPosition> {
        let (next, reach) = match keys {
            [next] => (next, None),
            [next, reach] => (next, Some(Point::from_key(reach)?)),
            _ => return None,
        };
        Some(DownPosition { next: NextKey(next.clone()), reach })
    }

    fn write(self) -> Vec<Vec<u8>> {
        [self.next.0].into_iter().chain(self.reach.map(Point::key_before)).collect()
    }
}

pub(super) async fn down<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    from: Option<DownPosition>,
    page: &mut Page,
) -> Result<Option<DownPosition>, Error> {
    let reach = from.as_ref().and_then(|from| from.reach);
    let mut children = Children { reach, ..Children::new(reader, relative, from.map(|from| from.next))? };
    loop {
        let reach = children.reach;
        let position = |key| Some(DownPosition { next: NextKey(key), reach });
        match children.next().await? {
            Step::End => return Ok(None),
            Step::Paused(key) => return Ok(position(key)),
            Step::Row(row) if page.room() == 0 => return Ok(position(row.key().to_vec())),
            Step::Row(row) => page.push(reader.format().object(&row)?),
        }
    }
}
