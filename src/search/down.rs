//! `rdap-down` (RFC 9910, 3.2.2.2.1): fills a page with the children of a range, which `children` finds.

use futures_util::future::try_join;

use super::Page;
use super::children::Children;
use super::position::{NextKey, Position};
use crate::query::Relative;
use crate::resource::Point;
use crate::snapshot::{Error, Reader, Step, Store};

/// The position of `rdap-down`.
pub(super) struct DownPosition {
    /// The key of the next row to look at.
    next: NextKey,
    /// Where the last result ended, if there was one. Without it, the next page would take that result's
    /// descendants for children.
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
        [self.next.into_bytes()].into_iter().chain(self.reach.map(Point::key_before)).collect()
    }
}

/// Fills a page with children, in key order. Returns where the next page starts.
pub(super) async fn down<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    from: Option<DownPosition>,
    page: &mut Page,
) -> Result<Option<DownPosition>, Error> {
    let mut reach = from.as_ref().and_then(|from| from.reach);
    let mut children = Children::new(reader, relative, from.map(|from| from.next))?;
    children.reach = reach;
    let ((), mut step) = try_join(children.prefetch_starts(), children.next()).await?;
    loop {
        // `reach` lags one step behind, so that a row which does not fit is found again on the next page.
        let position = |key| Some(DownPosition { next: NextKey(key), reach });
        match step {
            Step::End => return Ok(None),
            Step::Paused(key) => return Ok(position(key)),
            Step::Row(row) if page.room() == 0 => return Ok(position(row.key().to_vec())),
            Step::Row(row) => page.push(reader.format().object(&row)?),
        }
        reach = children.reach;
        step = children.next().await?;
    }
}
