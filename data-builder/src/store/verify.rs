//! Checks every block of a snapshot: its name, its encoding, its order and each record in it.

use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use rdap_edge::record::{ByClass, Route};
use rdap_edge::snapshot::{
    BlockId, Error, Format, Location, Mask, Named, NamedRow, RoutingCounts, Row, Section, StateCounts,
    TableId,
};

use super::{Directory, walk};
use crate::terminal;

/// The most faults that the error message lists.
const MAX_LISTED_FAULTS: usize = 10;

/// What the checks across leaves need to know about a leaf that is sound in itself.
struct CheckedLeaf {
    first_key: Vec<u8>,
    last_key: Vec<u8>,
    objects: u64,
    routing: RoutingCounts,
}

/// Checks the live generation, and returns the names of all its blocks.
///
/// Each leaf is checked by itself, on every core. Then the leaves of each table must be in order, and
/// their records and routes must add up to the counts in the catalog.
pub fn verify(directory: &Directory) -> Result<Vec<BlockId>> {
    let (_, catalog) = directory.live()?;
    let blocks = directory.blocks()?;
    let progress = terminal::count_progress("Verifying", blocks.len() as u64);
    let (mut faults, mut counts) = (Vec::new(), ByClass::<u64>::default());
    let (mut routing, mut by_origin) = (RoutingCounts::default(), RoutingCounts::default());
    for table in &catalog.tables {
        let check =
            |leaf| check_leaf(directory, catalog.format, &table.id, leaf).inspect(|_| progress.inc(1));
        let mut previous = Vec::new();
        for leaf in
            walk::leaves(directory, catalog.format, table)?.into_par_iter().map(check).collect::<Vec<_>>()
        {
            match leaf {
                Ok(leaf) if leaf.first_key <= previous => {
                    faults.push(format!("the leaves of the table '{}' are out of order", table.id))
                }
                Ok(leaf) => {
                    match table.id {
                        TableId::Records(class) => counts[class] += leaf.objects,
                        TableId::RoutesByOrigin => by_origin += leaf.routing,
                        _ => routing += leaf.routing,
                    }
                    previous = leaf.last_key;
                }
                Err(error) => faults.push(error.to_string()),
            }
        }
    }
    if !faults.is_empty() {
        bail!(
            "{} of the snapshot's blocks are faulty; build it again: {}",
            faults.len(),
            faults[..faults.len().min(MAX_LISTED_FAULTS)].join("; ")
        );
    }
    ensure!(
        counts == catalog.counts,
        "the catalog counts {:?} objects, but the tables hold {counts:?}",
        catalog.counts
    );
    ensure!(
        routing == catalog.routing && by_origin == RoutingCounts { as_names: 0, ..routing },
        "the catalog counts {:?}, but the tables hold {routing:?}, and by origin {by_origin:?}",
        catalog.routing
    );
    Ok(blocks)
}

/// Checks that a leaf's rows are sorted, and that each record, route and name decodes and is stored
/// under its own key. Open rows are not counted, since they are copies.
fn check_leaf(
    directory: &Directory,
    format: Format,
    table: &TableId,
    leaf: Location,
) -> Result<CheckedLeaf, Error> {
    let block = walk::read_block(directory, leaf)?;
    let require = |holds: bool, expected| if holds { Ok(()) } else { Err(block.inconsistent(expected)) };
    let rows = block.section(Section::Rows);
    require(block.level() == 0 && !rows.is_empty(), "a leaf with at least one row")?;
    require(
        rows.clone().map(|at| block.key(at)).is_sorted_by(|a, b| a < b),
        "rows in the order of their keys",
    )?;
    let (mut objects, mut routing) = (0, RoutingCounts::default());
    for at in rows.clone().chain(block.section(Section::Open)) {
        let (row, is_own) = (Row { block: block.clone(), at }, rows.contains(&at));
        let key = match table {
            TableId::Records(_) | TableId::WithStatus(..) | TableId::Siblings(..)
                if !row.mask().meets(Mask::POINTER) && !row.value().is_empty() =>
            {
                objects += u64::from(is_own);
                format.object(&row)?.record.key()
            }
            TableId::Routes | TableId::RoutesByOrigin if is_own => {
                let route = row.route()?;
                routing.count(&route);
                if *table == TableId::Routes { route.key() } else { route.key_by_origin() }
            }
            TableId::RoutesByState if row.mask() == Mask::default() => {
                require(StateCounts::decode(row.value()).is_some(), "the counts of an AS")?;
                continue;
            }
            TableId::RoutesByState => {
                let standing =
                    row.mask().standing().ok_or_else(|| block.inconsistent("a state in each row"))?;
                let own_key = row.key().get(StateCounts::copies_key(0, standing.state()).len()..);
                let route = own_key.and_then(|key| Route::decode(key, row.value()));
                let route = route.ok_or_else(|| block.inconsistent("a route in each row"))?;
                [StateCounts::copies_key(route.origin, standing.state()), route.key_by_origin()].concat()
            }
            TableId::AsNames if is_own => {
                routing.as_names += 1;
                row.as_name()?.key()
            }
            TableId::Undelegated => row.undelegated()?.range.key(),
            TableId::NamesByWord | TableId::NamesBySize => {
                let NamedRow { list, place } = NamedRow::split(table, &row)?;
                [list, &Named::decode(place, &row)?.place()].concat()
            }
            _ => continue,
        };
        require(key == row.key(), "each value under its own key")?;
    }
    Ok(CheckedLeaf {
        first_key: block.key(rows.start).to_vec(),
        last_key: block.key(rows.end - 1).to_vec(),
        objects,
        routing,
    })
}
