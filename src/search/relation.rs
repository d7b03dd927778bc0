//! Lookup, `rdap-up` and `rdap-top`, for every class whose keys are ranges.

use crate::query::Relative;
use crate::record::Class;
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Object, Reader, Store};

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
    let seen = rows.iter().filter(|(_, row)| row.mask().meets(Mask::view(relative.status)));
    match seen.filter_map(|(range, row)| Some((rank(*range)?, row))).min_by_key(|(rank, _)| *rank) {
        Some((_, row)) => reader.object(relative.class, row).await.map(Some),
        None => Ok(None),
    }
}
