//! `rdap-edge export --format routes`: JSON Lines of a header, the routes, and the AS names.

use std::io::Write;

use anyhow::Result;
use rdap_edge::record::AsName;
use rdap_edge::response::{exported_route, format_time};
use rdap_edge::snapshot::{Source, TableId};
use serde_json::json;

use super::leaves::write_rows;
use crate::format::ROUTES_HEADER;
use crate::store::Directory;

pub fn run(directory: &Directory, out: &mut impl Write) -> Result<()> {
    let (_, catalog) = directory.live()?;
    let source = |source: &Source| json!({ "name": source.name, "date": source.time.and_then(format_time) });
    let sources: Vec<_> =
        catalog.sources.iter().filter(|source| source.kind.is_routing()).map(source).collect();
    let count = catalog.routing.routes().saturating_add(catalog.routing.as_names);
    writeln!(out, "{}", json!({ ROUTES_HEADER: { "count": count, "sources": sources } }))?;
    for table in catalog.tables.iter().filter(|table| matches!(table.id, TableId::Routes | TableId::AsNames))
    {
        write_rows(directory, catalog.format, table, out, |row, text| {
            if table.id == TableId::Routes {
                text.extend(exported_route(&row.route()?));
            } else {
                let AsName { number, name, country } = row.as_name()?;
                serde_json::to_writer(
                    &mut *text,
                    &json!({ "asn": number, "name": name, "country": country }),
                )?;
            }
            text.push(b'\n');
            Ok(())
        })?;
    }
    Ok(out.flush()?)
}
