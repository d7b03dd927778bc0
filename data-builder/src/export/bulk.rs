//! `rdap-edge export`: Bulk RDAP, a JSON text sequence (RFC 7464).

use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::base_url::BaseUrl;
use rdap_edge::response::{bulk_metadata, bulk_object};
use rdap_edge::snapshot::{BlockId, Mask, Row, Section, TableId};
use rdap_edge::text::quote;

use crate::store::Directory;
use crate::store::walk;
use crate::terminal;

const LEAVES_AT_ONCE: usize = 64;

pub fn run(directory: &Directory, base: &BaseUrl) -> Result<()> {
    let (generation, catalog) = directory.live()?;
    let render = |&id: &BlockId| {
        let (block, mut text) = (walk::read_block(directory, id)?, Vec::new());
        for at in block.section(Section::Rows).filter(|&at| !block.mask(at).meets(Mask::POINTER)) {
            let object = catalog.format.object(&Row { block: block.clone(), at })?;
            text.extend(framed(&bulk_object(base.as_str(), &catalog, &object)));
        }
        Ok(text)
    };
    for table in
        catalog.tables.iter().filter(|table| matches!(table.id, TableId::Unknown(_)) && !table.is_empty())
    {
        terminal::say(format!(
            "warning: the table {} is of a later release, and is left out",
            quote(&table.id.to_string())
        ));
    }
    let mut out = std::io::stdout().lock();
    out.write_all(&framed(&bulk_metadata(generation, &catalog)))?;
    for table in catalog.tables.iter().filter(|table| matches!(table.id, TableId::Records(_))) {
        for leaves in walk::leaves(directory, catalog.format, table)?.chunks(LEAVES_AT_ONCE) {
            leaves
                .par_iter()
                .map(render)
                .collect::<Result<Vec<_>>>()?
                .iter()
                .try_for_each(|text| out.write_all(text))?;
        }
    }
    Ok(out.flush()?)
}

fn framed(json: &[u8]) -> Vec<u8> {
    [b"\x1e", json, b"\n"].concat()
}
