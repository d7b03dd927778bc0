//! `rdap-bottom`: sweeps the range from its first address, and reports each object the first
//! time that it is the smallest to hold one.
//!
//! A parent can be the smallest again after each of its children. So a cursor holds, after the
//! address to continue from, the open objects that were reported: the first and last key of each
//! run of them, which stays short however deep they nest.

use super::relation::{Children, visible};
use super::{Failure, Page, Resume};
use crate::query::{Cursor, Relative};
use crate::resource::{Point, Range};
use crate::snapshot::{Error, Reader, Row, Scan, Step, Store, TableId};

/// An object that holds the sweep's address.
struct Open {
    range: Range,
    row: Row,
    reported: bool,
}

pub(super) async fn bottom<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    from: &[Vec<u8>],
    page: &mut Page,
) -> Result<Resume, Failure> {
    let Relative { class, range, .. } = *relative;
    let mask = visible(relative);
    let (start, reported) = match from {
        [at, reported @ ..] if !at.is_empty() => (Point::from_key(at), reported),
        // There are no results unless some object is strictly inside. An empty first key marks a
        // cursor that is still looking for one.
        _ => match Children::new(reader, relative, from.get(1)).next().await? {
            Step::End => return Ok(None),
            Step::Paused(key) => return Ok(Some(vec![Vec::new(), key])),
            Step::Row(_) => (Some(range.first()), &[][..]),
        },
    };
    let inside = start.filter(|at| (range.first()..=range.last()).contains(at));
    let mut at = inside.ok_or_else(|| Failure::Refused(Cursor::refusal()))?;

    let here = Range::between(at, at).ok_or(Error::Inconsistent)?;
    let was_reported =
        |key: &[u8]| reported.chunks_exact(2).any(|run| &run[0][..] <= key && key <= &run[1][..]);
    let mut open: Vec<Open> = (reader.covering(class, here).await?.into_iter())
        .filter(|(_, row)| row.mask().meets(mask))
        .map(|(range, row)| Open { range, reported: was_reported(row.key()), row })
        .collect();
    let mut scan = Scan::new(reader, TableId::records(class), at.key_after(), range.last().key_after());
    let mut upcoming = scan.next(|it| it.mask.meets(mask)).await?;

    let began = at;
    loop {
        // Take in every object that starts here.
        let next_start = loop {
            match &upcoming {
                Step::End => break None,
                Step::Paused(key) => match Point::from_key(key) {
                    Some(start) if start > at => break Some(start),
                    _ => return Ok(resume(at, &open)),
                },
                Step::Row(row) if row.range()?.first() > at => break Some(row.range()?.first()),
                Step::Row(row) => open.push(Open { range: row.range()?, row: row.clone(), reported: false }),
            }
            upcoming = scan.next(|it| it.mask.meets(mask)).await?;
        };

        let mut after_smallest = None;
        if let Some(smallest) = open.iter_mut().min_by_key(|it| it.range.smallest_first()) {
            if !smallest.reported {
                if page.room() == 0 || reader.is_spent() && at > began {
                    return Ok(resume(at, &open));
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

fn resume(at: Point, open: &[Open]) -> Resume {
    let mut keys = vec![at.key_before()];
    for run in open.split(|it| !it.reported) {
        keys.extend(run.first().into_iter().chain(run.last()).map(|it| it.row.key().to_vec()));
    }
    Some(keys)
}
