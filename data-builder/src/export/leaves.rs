//! Writes the rows of a table as text, rendering its leaves on every core.

use std::io::Write;

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::snapshot::{Format, Location, Row, Section, Table};

use crate::store::{Directory, walk};

/// The number of leaves whose text is held in memory before it is written.
const LEAVES_AT_ONCE: usize = 64;

/// Writes the text of every row of a table, in key order. `render` appends the text of one row.
pub fn write_rows(
    directory: &Directory,
    format: Format,
    table: &Table,
    out: &mut impl Write,
    render: impl Fn(&Row, &mut Vec<u8>) -> Result<()> + Sync,
) -> Result<()> {
    let render_leaf = |leaf: &Location| {
        let (block, mut text) = (walk::read_block(directory, leaf.clone())?, Vec::new());
        block
            .section(Section::Rows)
            .try_for_each(|at| render(&Row { block: block.clone(), at }, &mut text))?;
        Ok(text)
    };
    for leaves in walk::leaves(directory, format, table)?.chunks(LEAVES_AT_ONCE) {
        let texts = leaves.par_iter().map(render_leaf).collect::<Result<Vec<_>>>()?;
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}
