//! Exports the RDAP objects as Bulk RDAP: a JSON text sequence (RFC 7464) of a metadata object and then one
//! object for each record.

use std::io::Write;

use anyhow::Result;
use rdap_edge::base_url::BaseUrl;
use rdap_edge::record::Undelegated;
use rdap_edge::response::{bulk_metadata, bulk_object};
use rdap_edge::snapshot::{Catalog, Mask, Row, Section, TableId};
use rdap_edge::text::quote;

use super::leaves::write_rows;
use crate::store::{Directory, walk};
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
    out.write_all(&framed(&bulk_metadata(generation, &catalog, &undelegated(directory, &catalog)?)))?;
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

/// Reads the undelegated ranges, and puts those of one source and reason together.
fn undelegated(directory: &Directory, catalog: &Catalog) -> Result<Vec<Undelegated>> {
    let mut all = Vec::new();
    for table in catalog.tables.iter().filter(|table| table.id == TableId::Undelegated) {
        for leaf in walk::leaves(directory, catalog.format, table)? {
            let block = walk::read_block(directory, leaf)?;
            for at in block.section(Section::Rows) {
                all.push(Row { block: block.clone(), at }.undelegated()?);
            }
        }
    }
    all.sort_by(|a, b| (&a.source, a.reason).cmp(&(&b.source, b.reason)));
    Ok(all)
}
