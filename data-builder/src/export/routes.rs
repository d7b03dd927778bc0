//! Exports the routing data as JSON Lines: a header, the routes, and the AS names.

use std::io::Write;

use anyhow::Result;
use rdap_edge::record::AsName;
use rdap_edge::response::{exported_route, sources_json};
use rdap_edge::snapshot::{Row, TableId};
use serde_json::json;

use super::leaves::write_rows;
use crate::format::ROUTES_HEADER;
use crate::store::Directory;

/// Writes the live generation's routes and AS names to `out`. The header has their sources, and the number of
/// lines that follow.
pub fn run(directory: &Directory, out: &mut impl Write) -> Result<()> {
    let (_, catalog) = directory.live()?;
    let sources = sources_json(catalog.sources.iter().filter(|source| source.kind.is_routing()));
    let count = catalog.routing.routes().saturating_add(catalog.routing.as_names);
    writeln!(out, "{}", json!({ ROUTES_HEADER: { "count": count, "sources": sources } }))?;
    for table in &catalog.tables {
        match table.id {
            TableId::Routes => write_rows(directory, catalog.format, table, out, route_line)?,
            TableId::AsNames => write_rows(directory, catalog.format, table, out, as_name_line)?,
            _ => {}
        }
    }
    Ok(out.flush()?)
}

fn route_line(row: &Row, text: &mut Vec<u8>) -> Result<()> {
    text.extend(exported_route(&row.route()?));
    text.push(b'\n');
    Ok(())
}

fn as_name_line(row: &Row, text: &mut Vec<u8>) -> Result<()> {
    let AsName { number, name, country, organisation, .. } = row.as_name()?;
    let mut line = json!({ "asn": number, "name": name, "country": country });
    if !organisation.is_empty() {
        line["organisation"] = organisation.into();
    }
    serde_json::to_writer(&mut *text, &line)?;
    text.push(b'\n');
    Ok(())
}
