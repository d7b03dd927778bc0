//! Chooses one of the objects that cover a range: for a lookup, `rdap-up` and `rdap-top`.
//!
//! One leaf knows every row that covers a range, so the three differ only in how they rank those rows. This
//! serves every class whose keys are ranges.

use crate::query::Relative;
use crate::record::Class;
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Object, Reader, Store};

/// Finds the smallest object that covers the range, which may be one on the range itself.
pub(super) async fn smallest<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    range: Range,
) -> Result<Option<Object>, Error> {
    best_covering(reader, &Relative { class, range, status: None }, |found| Some(found.smallest_first()))
        .await
}

/// Finds the first object, in the given order, of those that cover the range and are larger than it.
pub(super) async fn above<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    order: fn(Range) -> (u128, u128),
) -> Result<Option<Object>, Error> {
    best_covering(reader, relative, |found| (found != relative.range).then(|| order(found))).await
}

/// Finds the covering object of the lowest rank. An object whose rank is `None` is left out.
async fn best_covering<S: Store>(
    reader: &Reader<'_, S>,
    relative: &Relative,
    rank: impl Fn(Range) -> Option<(u128, u128)>,
) -> Result<Option<Object>, Error> {
    let rows = reader.covering(relative.class, relative.range).await?;
    let visible = rows.iter().filter(|(_, row)| row.mask().meets(Mask::view(relative.status)));
    match visible.filter_map(|(range, row)| Some((rank(*range)?, row))).min_by_key(|(rank, _)| *rank) {
        Some((_, row)) => reader.object(relative.class, row).await.map(Some),
        None => Ok(None),
    }
}
