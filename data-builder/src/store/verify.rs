//! Checks every block of a snapshot: its name, its encoding, its order and each record in it.

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use rdap_edge::record::{AsName, ByClass, Route};
use rdap_edge::snapshot::{Block, BlockId, Format, Mask, RoutingCounts, Row, Section, TableId};

use super::{Directory, walk};
use crate::terminal;

/// How many of the faulty blocks are named.
const NAMED: usize = 10;

struct Leaf {
    first: Vec<u8>,
    last: Vec<u8>,
    objects: u64,
    routing: RoutingCounts,
}

/// Returns the names of all blocks.
pub fn verify(directory: &Directory) -> Result<Vec<BlockId>> {
    let (_, catalog) = directory.live()?;
    let blocks = directory.blocks()?;
    let progress = terminal::count_progress("Verifying", blocks.len() as u64);
    let (mut faults, mut counts) = (Vec::new(), ByClass::<u64>::default());
    let (mut routing, mut by_origin) = (RoutingCounts::default(), RoutingCounts::default());
    for table in &catalog.tables {
        let check = |id| check_leaf(directory, catalog.format, &table.id, id).inspect(|_| progress.inc(1));
        let mut previous = Vec::new();
        for leaf in
            walk::leaves(directory, catalog.format, table)?.into_par_iter().map(check).collect::<Vec<_>>()
        {
            match leaf {
                Ok(leaf) if leaf.first <= previous => faults.push(format!("{} are out of order", table.id)),
                Ok(leaf) => {
                    match table.id {
                        TableId::Records(class) => counts[class] += leaf.objects,
                        TableId::RoutesByOrigin => by_origin += leaf.routing,
                        _ => routing += leaf.routing,
                    }
                    previous = leaf.last;
                }
                Err(error) => faults.push(format!("{error:#}")),
            }
        }
    }
    if !faults.is_empty() {
        bail!(
            "{} of the snapshot's blocks are faulty; build it again: {}",
            faults.len(),
            faults[..faults.len().min(NAMED)].join("; ")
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

fn check_leaf(directory: &Directory, format: Format, table: &TableId, id: BlockId) -> Result<Leaf> {
    let block = walk::read_block(directory, id)?;
    let rows = block.section(Section::Rows);
    ensure!(block.level() == 0 && !rows.is_empty(), "block {id} is no leaf");
    ensure!(rows.clone().map(|at| block.key(at)).is_sorted_by(|a, b| a < b), "block {id} is out of order");
    let mut objects = 0;
    for at in rows
        .clone()
        .chain(block.section(Section::Open))
        .filter(|_| matches!(table, TableId::Records(_) | TableId::WithStatus(..) | TableId::Siblings(..)))
    {
        let row = Row { block: block.clone(), at };
        if !row.mask().meets(Mask::POINTER) && !row.value().is_empty() {
            let object = format.object(&row).with_context(|| format!("block {id}"))?;
            ensure!(
                object.record.key() == row.key(),
                "block {id} has {} under another key",
                object.record.handle()
            );
            objects += u64::from(rows.contains(&at));
        }
    }
    let routing = count_routing(&block, table)
        .with_context(|| format!("block {id} has a row that is no route or AS name"))?;
    Ok(Leaf {
        first: block.key(rows.start).to_vec(),
        last: block.key(rows.end - 1).to_vec(),
        objects,
        routing,
    })
}

/// `None` if a row does not decode, or stands under another key than its own.
fn count_routing(block: &Block, table: &TableId) -> Option<RoutingCounts> {
    let mut counts = RoutingCounts::default();
    for (key, value) in block.section(Section::Rows).map(|at| (block.key(at), block.value(at))) {
        match table {
            TableId::Routes => counts.count(&Route::decode(key, value).filter(|it| it.key() == key)?),
            TableId::RoutesByOrigin => {
                counts.count(&Route::decode(key, value).filter(|it| it.key_by_origin() == key)?)
            }
            TableId::AsNames => {
                counts.as_names += AsName::decode(key, value).filter(|it| it.key() == key).map(|_| 1)?
            }
            _ => break,
        }
    }
    Some(counts)
}
