//! Routes and AS names to their tables.

use std::collections::hash_map::Entry;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::AsName;
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, RoutingCounts, Table, TableId, TableWriter};

use crate::link::{AsNames, Routes};

/// No row says anything of the RPKI, so a new export of that changes no block here.
pub fn routing_tables(
    mut routes: Routes,
    names: &AsNames,
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<(Vec<Table>, RoutingCounts)> {
    let mut counts = RoutingCounts { as_names: names.listed.len() as u64, ..RoutingCounts::default() };
    routes.iter().for_each(|route| counts.count(&route));
    let by_prefix = by_prefix(&routes, names, &counts, sink, block_bytes)?;

    let write = |id: TableId, rows: &mut dyn Iterator<Item = (Vec<u8>, Vec<u8>)>| {
        let mut writer = TableWriter::new(sink, block_bytes);
        for (key, value) in rows {
            writer.push(NewRow { key: &key, mask: Mask::VISIBLE, value: &value, cards: &[] })?;
        }
        writer.finish(id, true)
    };
    routes.sort_by_origin();
    let by_origin =
        write(TableId::RoutesByOrigin, &mut routes.iter().map(|it| (it.key_by_origin(), it.encode())))?;
    let names = write(TableId::AsNames, &mut names.listed.iter().map(|it| (it.key(), it.encode())))?;
    Ok((vec![by_prefix, by_origin, names], counts))
}

/// A block carries the names of the origins that a summary can show, which spares that a wait.
fn by_prefix(
    routes: &Routes,
    names: &AsNames,
    counts: &RoutingCounts,
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<Table> {
    let mut cards = HashMap::default();
    for route in routes.iter().filter(|route| counts.may_be_origin(route)) {
        if let Entry::Vacant(entry) = cards.entry(route.origin) {
            entry.insert(names.of(route.origin)?.map(|name| (AsName::card_key(name.number), name.encode())));
        }
    }
    let mut writer = TableWriter::new(sink, block_bytes);
    for route in routes.iter() {
        let card = counts.may_be_origin(&route).then(|| cards.get(&route.origin)?.as_ref()).flatten();
        let card = card.map(|(key, name)| (&key[..], &name[..]));
        writer.push(NewRow {
            key: &route.key(),
            mask: Mask::VISIBLE,
            value: &route.encode(),
            cards: card.as_slice(),
        })?;
    }
    Ok(writer.finish(TableId::Routes, true)?)
}
