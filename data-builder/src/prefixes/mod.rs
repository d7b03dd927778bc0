//! Finds the addresses that `rdap-edge prefixes` lists: those that an AS announces, and those that a holder or
//! a country has registered. `docs/routing.md` has the rules.
//!
//! Each function returns [merged](Range::merge) ranges for every value, and none for a value that the snapshot
//! does not know.

mod nesting;
mod registered;

use anyhow::{Result, ensure};
use rdap_edge::record::{Route, asn_key};
use rdap_edge::resource::{Range, Space};
use rdap_edge::snapshot::{Outline, Reader, Row, Scan, Step, TableId};

use crate::store::Directory;
use crate::store::walk::block_on;

pub use registered::{held_by, in_countries};

/// A reader of a snapshot on this machine. Its budget must be unlimited.
pub type Snapshot<'a> = Reader<'a, Directory>;

/// Hands each row with a key among `keys` that `wanted` accepts to `take`.
fn each_row(
    snapshot: &Snapshot,
    table: &TableId,
    keys: std::ops::Range<Vec<u8>>,
    wanted: impl Fn(&Outline) -> bool,
    mut take: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    let mut scan = Scan::new(snapshot, table, keys.start, keys.end)?;
    while let Step::Row(row) = block_on(scan.next(&wanted))? {
        take(row)?;
    }
    Ok(())
}

/// Returns the addresses that the BGP tables show an AS to originate, without the implausible routes.
pub fn announced_by(snapshot: &Snapshot, origin: u32) -> Result<Vec<Range>> {
    snapshot.catalog.table(&TableId::RoutesByOrigin)?;
    ensure!(
        [Space::V4, Space::V6].into_iter().any(|space| snapshot.catalog.routing.has_announced(space)),
        "the snapshot has no BGP table, so it cannot tell what an AS announces"
    );
    let (key, mut ranges) = (asn_key(origin), Vec::new());
    let keys = key.clone()..[key, vec![0xff]].concat();
    each_row(
        snapshot,
        &TableId::RoutesByOrigin,
        keys,
        |_| true,
        |row| {
            let Route { prefix, is_announced, .. } = row.route()?;
            ranges.extend((is_announced && Route::is_plausible(prefix, origin)).then_some(prefix));
            Ok(())
        },
    )?;
    Range::merge(&mut ranges);
    Ok(ranges)
}
