//! Routes and AS names to their tables.

use anyhow::Result;
use rdap_edge::record::AsName;
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, RoutingCounts, Table, TableId, TableWriter};

use crate::link::Routes;

/// No row says anything of the RPKI, so a new export of that changes no block here.
pub fn routing_tables(
    mut routes: Routes,
    names: &[AsName],
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<(Vec<Table>, RoutingCounts)> {
    let write = |id: TableId, rows: &mut dyn Iterator<Item = (Vec<u8>, Vec<u8>)>| {
        let mut writer = TableWriter::new(sink, block_bytes);
        for (key, value) in rows {
            writer.push(NewRow { key: &key, mask: Mask::VISIBLE, value: &value, cards: &[] })?;
        }
        writer.finish(id, true)
    };
    let mut counts = RoutingCounts { as_names: names.len() as u64, ..RoutingCounts::default() };
    let by_prefix = write(
        TableId::Routes,
        &mut routes.iter().inspect(|it| counts.count(it)).map(|it| (it.key(), it.encode())),
    )?;
    routes.sort_by_origin();
    let by_origin =
        write(TableId::RoutesByOrigin, &mut routes.iter().map(|it| (it.key_by_origin(), it.encode())))?;
    let names = write(TableId::AsNames, &mut names.iter().map(|it| (it.key(), it.encode())))?;
    Ok((vec![by_prefix, by_origin, names], counts))
}
