//! Writes the two tables of ranges that are no objects, and by which an answer tells "there is none" from
//! "this mirror does not know": the undelegated ranges, and the addresses outside the trust anchors.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use rdap_edge::record::{Undelegated, UndelegatedReason};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{BlockSink, Mask, NewRow, Table, TableId, TableWriter};

/// Returns the ranges in key order, with one to a key. The free ranges of each source are merged, so that a
/// prefix which spans several is seen to be free.
pub fn merge_undelegated(all: Vec<Undelegated>) -> Vec<Undelegated> {
    let (free, mut merged): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|listed| listed.reason == UndelegatedReason::Unallocated);
    let mut by_source = BTreeMap::<String, Vec<Range>>::new();
    free.into_iter()
        .for_each(|Undelegated { range, source, .. }| by_source.entry(source).or_default().push(range));
    for (source, mut ranges) in by_source {
        Range::merge(&mut ranges);
        let listed =
            |range| Undelegated { range, reason: UndelegatedReason::Unallocated, source: source.clone() };
        merged.extend(ranges.into_iter().map(listed));
    }
    let order = |listed: &Undelegated| (listed.range.first(), Reverse((listed.range.last(), listed.reason)));
    merged.sort_by(|a, b| order(a).cmp(&order(b)).then_with(|| a.source.cmp(&b.source)));
    merged.dedup_by_key(|listed| listed.range);
    merged
}

/// Writes both tables. Both lists must be in key order, with one entry to a key.
pub fn write_range_tables(
    undelegated: &[Undelegated],
    outside_trust_anchors: &[Range],
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<[Table; 2]> {
    let write = |id: TableId, rows: &mut dyn Iterator<Item = (Range, Vec<u8>)>| {
        let mut writer = TableWriter::new(sink, block_bytes);
        for (range, value) in rows {
            writer.push(NewRow { key: &range.key(), mask: Mask::VISIBLE, value: &value, cards: &[] })?;
        }
        writer.finish(id, true)
    };
    Ok([
        write(TableId::Undelegated, &mut undelegated.iter().map(|listed| (listed.range, listed.encode())))?,
        write(
            TableId::OutsideTrustAnchors,
            &mut outside_trust_anchors.iter().map(|&range| (range, Vec::new())),
        )?,
    ])
}
