//! Exports the RDAP objects as Bulk RDAP: a JSON text sequence (RFC 7464) of a metadata object and then one
//! object for each record.

use std::io::Write;

use anyhow::Result;
use rdap_edge::base_url::BaseUrl;
use rdap_edge::response::{bulk_metadata, bulk_object};
use rdap_edge::snapshot::{Mask, Row, TableId};
use rdap_edge::text::quote;

use super::leaves::write_rows;
use crate::store::Directory;
use crate::terminal;

/// Writes the live generation to `out`, with links that start with `base`. Says on the terminal what the
/// format has no place for.
pub fn run(directory: &Directory, base: &BaseUrl, out: &mut impl Write) -> Result<()> {
    let (generation, catalog) = directory.live()?;
    let render = |row: &Row, text: &mut Vec<u8>| {
        // An RPKI object has a pointer row at each range after its first, and is written only once.
        if !row.mask().meets(Mask::POINTER) {
            text.extend(framed(&bulk_object(base.as_str(), &catalog, &catalog.format.object(row)?)));
        }
        Ok(())
    };
    for table in
        catalog.tables.iter().filter(|table| matches!(table.id, TableId::Unknown(_)) && !table.is_empty())
    {
        terminal::say(format!(
            "warning: the table {} is of a later release, and is left out",
            quote(&table.id.to_string())
        ));
    }
    out.write_all(&framed(&bulk_metadata(generation, &catalog)))?;
    for table in catalog.tables.iter().filter(|table| matches!(table.id, TableId::Records(_))) {
        write_rows(directory, catalog.format, table, out, render)?;
    }
    out.flush()?;
    let (routes, names) = (catalog.routing.routes(), catalog.routing.as_names);
    if routes > 0 || names > 0 {
        terminal::say(format!(
            "note: {routes} routes and {names} AS names are no RDAP objects, and are left out. `export --format routes` writes them"
        ));
    }
    Ok(())
}

/// Frames a JSON text as an element of a sequence.
fn framed(json: &[u8]) -> Vec<u8> {
    [b"\x1e", json, b"\n"].concat()
}
