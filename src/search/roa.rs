//! Chooses the ROA that answers a lookup by prefix or address.
//!
//! Only the ROAs with the longest covering prefix compete. Among those, the first with the best [`Fit`]
//! wins.

use super::authorizations::{decoded, stated};
use crate::record::{Authorization, Class};
use crate::resource::Range;
use crate::snapshot::{Error, Object, Reader, Row, Store};

/// How well a ROA allows the value, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// Its maximum length allows a route for the value.
    Authorises,
    /// The value is longer than its maximum length.
    TooSpecific,
    /// It is for AS0, which authorises nobody.
    Forbids,
}

/// Finds the ROA that best allows the value, of those with the longest covering prefix. If the budget runs
/// out, it returns the best so far.
pub(super) async fn covering<S: Store>(
    reader: &Reader<'_, S>,
    value: Range,
) -> Result<Option<Object>, Error> {
    let mut rows = reader.covering(Class::Roa, value).await?;
    let Some(longest) = rows.iter().map(|&(prefix, _)| prefix).min_by_key(|prefix| prefix.smallest_first())
    else {
        return Ok(None);
    };
    rows.retain(|&(prefix, _)| prefix == longest);
    let length = value.prefix_length().unwrap_or(value.space().bits() as u8);
    let mut best: Option<(Fit, &Row)> = None;
    for (_, row) in &rows {
        let authorizations = match stated(reader, row, longest)? {
            Some(stated) => stated,
            None => decoded(reader, row, longest).await?,
        };
        let widest = authorizations.into_iter().max_by_key(|authorization| authorization.max_length);
        let fit =
            match widest.ok_or_else(|| row.block.inconsistent("a ROA that lists the prefix in its key"))? {
                Authorization { origin: 0, .. } => Fit::Forbids,
                Authorization { max_length, .. } if max_length < length => Fit::TooSpecific,
                Authorization { .. } => Fit::Authorises,
            };
        if best.is_none_or(|(best, _)| fit < best) {
            best = Some((fit, row));
        }
        if fit == Fit::Authorises || reader.is_out_of_budget() {
            break;
        }
    }
    let Some((_, row)) = best else { return Ok(None) };
    reader.object(Class::Roa, row).await.map(Some)
}
