//! Writes the tables of routes and AS names.

use std::collections::hash_map::Entry;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{AsName, Route};
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, RoutingCounts, Table, TableId, TableWriter};

use crate::link::{AsNames, Routes};

/// What the catalog says about routing.
pub struct RoutingTables {
    /// The routes by prefix, the routes by origin, and the AS names.
    pub tables: Vec<Table>,
    /// The numbers of routes and AS names.
    pub counts: RoutingCounts,
}

/// Writes the three tables. `routes` must be sorted by prefix.
///
/// No row says anything of the RPKI, so a new export of that changes no block here.
pub fn write_routing_tables(
    mut routes: Routes,
    names: &AsNames,
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<RoutingTables> {
    let mut counts = RoutingCounts { as_names: names.listed.len() as u64, ..RoutingCounts::default() };
    routes.iter().for_each(|route| counts.count(&route));
    let by_prefix = write_by_prefix(&routes, names, &counts, sink, block_bytes)?;

    let write = |id: TableId, rows: &mut dyn Iterator<Item = (Vec<u8>, Vec<u8>)>| {
        let mut writer = TableWriter::new(sink, block_bytes);
        for (key, value) in rows {
            writer.push(NewRow { key: &key, mask: Mask::VISIBLE, value: &value, cards: &[] })?;
        }
        writer.finish(id, true)
    };
    routes.sort_by_origin();
    let by_origin = write(
        TableId::RoutesByOrigin,
        &mut routes.iter().map(|route| (route.key_by_origin(), route.encode())),
    )?;
    let names = write(TableId::AsNames, &mut names.listed.iter().map(|name| (name.key(), name.encode())))?;
    Ok(RoutingTables { tables: vec![by_prefix, by_origin, names], counts })
}

/// Writes the routes by prefix. Each leaf carries, as cards, the names of the main origins,
/// which spares the summary a round trip.
fn write_by_prefix(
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
    let (mut routes, mut same_prefix) = (routes.iter().peekable(), Vec::new());
    while let Some(prefix) = routes.peek().map(|route| route.prefix) {
        same_prefix.extend(std::iter::from_fn(|| routes.next_if(|route| route.prefix == prefix)));
        let main_origins = main_origins(&same_prefix, counts);
        for route in same_prefix.drain(..) {
            let (mask, card) = if main_origins.contains(&Some(route.origin)) {
                (Mask::VISIBLE, cards.get(&route.origin).and_then(Option::as_ref))
            } else if counts.may_be_origin(&route) {
                (Mask::VISIBLE | Mask::OTHER_ORIGIN, None)
            } else {
                (Mask::VISIBLE | Mask::NO_ORIGIN, None)
            };
            let card = card.map(|(key, name)| (&key[..], &name[..]));
            writer.push(NewRow {
                key: &route.key(),
                mask,
                value: &route.encode(),
                cards: card.as_slice(),
            })?;
        }
    }
    Ok(writer.finish(TableId::Routes, true)?)
}

/// Returns the origins that a summary can show for the routes of one prefix: the first of the public ones,
/// and the first of those for private use.
fn main_origins(routes: &[Route], counts: &RoutingCounts) -> [Option<u32>; 2] {
    [false, true].map(|is_private| {
        let of_kind = routes.iter().filter(|route| route.has_private_origin() == is_private);
        let main = of_kind.filter(|route| counts.may_be_origin(route)).min_by_key(|route| route.rank());
        main.map(|route| route.origin)
    })
}
