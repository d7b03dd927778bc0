//! Writes the table by which `publish` can tell that an entry is no longer withheld.
//!
//! The list is personal data itself, so the table has only a digest of each entry. The digests are values
//! and not keys, because the first key of each leaf is copied into the manifest.

use std::collections::BTreeSet;

use anyhow::Result;
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, Table, TableId, TableWriter};
use sha2::{Digest, Sha256};

use crate::link::{Outcome, Withheld};
use crate::staging::Report;

/// The first byte of the key of an entry's row. A letter keeps the key from being read as a range.
const ENTRY_KEY: u8 = b'a';
/// The first byte of the key of the second row that an entry has if it matched as a holder's id. So
/// `publish` finds the digest of such an entry twice.
const HOLDER_ID_KEY: u8 = b'h';

/// Returns the table, or `None` if nothing is withheld. Warns if the list reached other records, since a card
/// may claim anyone's name or mailbox.
pub fn write_withheld_table(
    entries: &[Withheld],
    Outcome { holder_ids, other_records }: Outcome,
    sink: &impl BlockSink,
    block_bytes: usize,
    report: &mut Report,
) -> Result<Option<Table>> {
    if entries.is_empty() {
        return Ok(None);
    }
    if other_records > 0 {
        let noun = if other_records == 1 { "record" } else { "records" };
        report.warnings.add(format_args!(
            "the names or details on withheld cards were also removed from {other_records} other {noun}"
        ));
    }
    let mut writer = TableWriter::new(sink, block_bytes);
    for (letter, entries) in [(ENTRY_KEY, entries), (HOLDER_ID_KEY, &holder_ids[..])] {
        let digests: BTreeSet<_> = entries.iter().map(|entry| Sha256::digest(entry.to_string())).collect();
        for (position, digest) in (0u32..).zip(&digests) {
            let key = [&[letter][..], &position.to_be_bytes()].concat();
            writer.push(NewRow { key: &key, mask: Mask::VISIBLE, value: digest, cards: &[] })?;
        }
    }
    Ok(Some(writer.finish(TableId::Withheld, true)?))
}
