//! Counts the routes of an AS by their RPKI state.

use futures_util::future::try_join;

use crate::record::{Class, asn_key};
use crate::snapshot::{Error, Reader, Scan, StateCounts, Step, Store, TableId};

/// Returns the counts of an AS, or `None` if the snapshot does not store states, or knows that of none of the
/// AS's routes. An AS with many routes has its counts stored, and the few of any other are counted here.
pub(super) async fn state_counts<S: Store>(
    reader: &Reader<'_, S>,
    origin: u32,
) -> Result<Option<StateCounts>, Error> {
    if !reader.has(&TableId::RoutesByState) || reader.catalog.count(Class::Roa) == 0 {
        return Ok(None);
    }
    let key = asn_key(origin);
    let mut scan = Scan::new(reader, &TableId::RoutesByOrigin, key.clone(), [&key[..], &[0xff]].concat())?;
    // Most pages start in the scan's first leaves, so those are read beside the stored counts.
    let (stored, mut step) = try_join(reader.get(&TableId::RoutesByState, &key), scan.next(|_| true)).await?;
    let mut counts = StateCounts::default();
    if let Some(row) = stored {
        counts =
            StateCounts::decode(row.value()).ok_or_else(|| row.block.inconsistent("the counts of an AS"))?;
    } else {
        while let Step::Row(row) = step {
            counts.count(row.mask());
            step = scan.next(|_| true).await?;
        }
        if let Step::Paused(_) = step {
            return Ok(None);
        }
    }
    Ok(Some(counts).filter(|counts| counts.unknown() == 0 || counts.unknown() < counts.total()))
}
