//! Writes the tables of routes and AS names.

use std::collections::hash_map::Entry;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{AsName, State, asn_key};
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, RoutingCounts, StateCounts, Table, TableId, TableWriter};

use crate::link::{AsNames, JudgedRoute, Routes};

/// What the catalog says about routing.
pub struct RoutingTables {
    /// The routes by prefix, by origin and by state, and the AS names.
    pub tables: Vec<Table>,
    /// The numbers of routes and AS names.
    pub counts: RoutingCounts,
}

/// Writes the four tables. `routes` must be sorted by prefix, and validated.
///
/// A new RPKI export changes only the leaves with a route whose standing has changed.
pub fn write_routing_tables(
    mut routes: Routes,
    names: &AsNames,
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<RoutingTables> {
    let mut counts = RoutingCounts { as_names: names.listed.len() as u64, ..RoutingCounts::default() };
    routes.iter().for_each(|route| counts.count(&route));
    let by_prefix = write_by_prefix(&routes, names, &counts, sink, block_bytes)?;

    routes.sort_by_origin();
    let [by_origin, by_state] = write_by_origin(&routes, sink, block_bytes)?;
    let mut writer = TableWriter::new(sink, block_bytes);
    for name in names.listed {
        writer.push(NewRow { key: &name.key(), mask: Mask::VISIBLE, value: &name.encode(), cards: &[] })?;
    }
    let names = writer.finish(TableId::AsNames, true)?;
    Ok(RoutingTables { tables: vec![by_prefix, by_origin, by_state, names], counts })
}

/// Writes the routes by origin and by state. `routes` must be sorted by origin.
fn write_by_origin(routes: &Routes, sink: &impl BlockSink, block_bytes: usize) -> Result<[Table; 2]> {
    let [mut by_origin, mut by_state] = [(); 2].map(|()| TableWriter::new(sink, block_bytes));
    let (mut routes, mut own) = (routes.judged().peekable(), Vec::new());
    while let Some(origin) = routes.peek().map(|next| next.route.origin) {
        own.clear();
        own.extend(std::iter::from_fn(|| routes.next_if(|next| next.route.origin == origin)));
        let mut counts = StateCounts::default();
        for JudgedRoute { route, rpki } in &own {
            counts.count(*rpki);
            let mask = Mask::VISIBLE | *rpki;
            by_origin.push(NewRow {
                key: &route.key_by_origin(),
                mask,
                value: &route.encode(),
                cards: &[],
            })?;
        }
        if !counts.are_stored() {
            continue;
        }
        by_state.push(NewRow { key: &asn_key(origin), value: &counts.encode(), ..NewRow::default() })?;
        for state in State::ALL.into_iter().filter(|&state| counts.is_copied(state)) {
            for JudgedRoute { route, rpki } in
                own.iter().filter(|each| each.rpki.meets(Mask::of_state(state)))
            {
                let key = [StateCounts::copies_key(origin, state), route.key_by_origin()].concat();
                let mask = Mask::VISIBLE | *rpki;
                by_state.push(NewRow { key: &key, mask, value: &route.encode(), cards: &[] })?;
            }
        }
    }
    Ok([by_origin.finish(TableId::RoutesByOrigin, true)?, by_state.finish(TableId::RoutesByState, false)?])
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
    let (mut routes, mut same_prefix) = (routes.judged().peekable(), Vec::new());
    while let Some(prefix) = routes.peek().map(|next| next.route.prefix) {
        same_prefix.extend(std::iter::from_fn(|| routes.next_if(|next| next.route.prefix == prefix)));
        let main_origins = main_origins(&same_prefix, counts);
        for JudgedRoute { route, rpki } in same_prefix.drain(..) {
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
                mask: mask | rpki,
                value: &route.encode(),
                cards: card.as_slice(),
            })?;
        }
    }
    Ok(writer.finish(TableId::Routes, true)?)
}

/// Returns the origins that a summary can show for the routes of one prefix: the first of the public ones,
/// and the first of those for private use.
fn main_origins(routes: &[JudgedRoute], counts: &RoutingCounts) -> [Option<u32>; 2] {
    [false, true].map(|is_private| {
        let of_kind = routes
            .iter()
            .map(|judged| &judged.route)
            .filter(|route| route.has_private_origin() == is_private);
        let main = of_kind.filter(|route| counts.may_be_origin(route)).min_by_key(|route| route.rank());
        main.map(|route| route.origin)
    })
}
