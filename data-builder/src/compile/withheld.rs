//! Writes the table by which `publish` can tell that an entry is no longer withheld.
//!
//! The list is personal data itself, so the table has only a digest of each entry. The digests are values
//! and not keys, because the first key of each leaf is copied into the manifest.

use std::collections::BTreeSet;

use anyhow::Result;
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, Table, TableId, TableWriter};
use sha2::{Digest, Sha256};

use crate::link::Withheld;

/// Returns the table, or `None` if nothing is withheld.
pub fn write_withheld_table(
    entries: &[Withheld],
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<Option<Table>> {
    if entries.is_empty() {
        return Ok(None);
    }
    let digests: BTreeSet<_> = entries.iter().map(|entry| Sha256::digest(entry.to_string())).collect();
    let mut writer = TableWriter::new(sink, block_bytes);
    for (position, digest) in (0u32..).zip(&digests) {
        // The letter keeps the key from being read as a range.
        let key = [&b"a"[..], &position.to_be_bytes()].concat();
        writer.push(NewRow { key: &key, mask: Mask::VISIBLE, value: digest, cards: &[] })?;
    }
    Ok(Some(writer.finish(TableId::Withheld, true)?))
}
