//! Sweeps the address space, and stores one record for each run of addresses that have the same summary.
//!
//! The summariser tells how far each summary holds, so the sweep takes one step for each place where a
//! network or route starts or ends. Neighbouring steps that give the same record are joined, and each run
//! enters the tree as the prefixes that it is made of.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use anyhow::Result;
use rdap_edge::resource::{Point, Range, Space};
use rdap_edge::snapshot::{Cache, Catalog, Reader};
use rdap_edge::summary::{EMBEDDINGS, Summariser, Summary, TEREDO, TEREDO_LENGTH};

use super::data::Data;
use super::encoding::{Kind, put_head, put_number, put_text};
use super::layout::Layout;
use super::tree::{Branch, Tree};
use crate::store::Directory;
use crate::store::walk::block_on;
use crate::terminal;

const METADATA_MARKER: &[u8] = b"\xab\xcd\xefMaxMind.com";
const CACHE_BYTES: usize = 64 << 20;

/// A run of addresses with the same record, whose end has not been reached yet.
struct Run {
    first: u128,
    /// The record's offset in the data section, or `None` if nothing is known of these addresses.
    offset: Option<u32>,
}

/// A database that is being built.
struct Database {
    tree: Tree,
    data: Data<BufWriter<File>>,
    layout: Layout,
    /// The number of records whose `network` is a range, `FIRST - LAST`.
    non_prefix_records: u64,
}

/// Writes the live generation's summaries to `out`, and returns the number of records that `geoip2` would
/// fail on. With [`Layout::Geoip2`] there are none, since `network` then has another name.
///
/// `scratch` holds the data section until the tree, which comes before it in the file, is complete.
pub fn write(directory: &Directory, layout: Layout, scratch: File, out: &mut impl Write) -> Result<u64> {
    let (_, catalog) = directory.live()?;
    let cache = Cache::new(CACHE_BYTES);
    let reader = Reader::new(directory, &cache, &catalog, u32::MAX);
    let mut summariser = Summariser::new(&reader);
    let mut database = Database {
        tree: Tree::new(),
        data: Data::new(BufWriter::new(scratch)),
        layout,
        non_prefix_records: 0,
    };
    let progress = terminal::open_progress("Exporting");

    for (space, first, last) in swept_ranges() {
        let mut point = Some(Point { space, value: first });
        let mut run = Run { first, offset: None };
        while let Some(at) = point.filter(|point| point.value <= last) {
            let offset = database.store(&block_on(summariser.summary(at.address().into()))?)?;
            if offset != run.offset {
                database.insert(Range::new(space, run.first, at.value.saturating_sub(1)), run.offset);
                run = Run { first: at.value, offset };
            }
            point = summariser.unchanged_until(at).next();
            progress.inc(1);
        }
        database.insert(Range::new(space, run.first, last), run.offset);
    }
    let ipv4 = database.tree.ipv4();
    for embedding in EMBEDDINGS {
        database.tree.insert(embedding.first.into(), embedding.length.into(), ipv4);
    }
    let failing_records = if layout == Layout::Geoip2 { 0 } else { database.non_prefix_records };
    database.finish(&catalog, out)?;
    Ok(failing_records)
}

/// Returns the family, first address and last address of each range that has records of its own, in order.
///
/// Some IPv6 prefixes have none. The format keeps IPv4 in `::/96`, and the [`EMBEDDINGS`] lead there too. A
/// Teredo address has its client in its last bits, which would take a copy of the IPv4 tree for each of 2^64
/// prefixes. It gets no record, since that of the relay would name the wrong holder.
fn swept_ranges() -> Vec<(Space, u128, u128)> {
    let mut left_out = EMBEDDINGS.map(|embedding| (embedding.first, embedding.length)).to_vec();
    left_out.push((TEREDO, TEREDO_LENGTH));
    left_out.sort_unstable();
    let mut ranges = vec![(Space::V4, 0, u32::MAX.into())];
    let mut next = 1 << 32;
    for (first, length) in left_out {
        ranges.push((Space::V6, next, first.to_bits() - 1));
        next = first.to_bits() + (1 << (128 - length));
    }
    ranges.push((Space::V6, next, u128::MAX));
    ranges
}

impl Database {
    /// Stores a summary's record, and returns its offset. A summary without any known member has no record.
    fn store(&mut self, summary: &Summary) -> Result<Option<u32>> {
        let length = self.data.length;
        let offset = self.data.store(&self.layout.members(summary))?;
        let is_new = self.data.length > length;
        let is_range = summary.registration.network.as_ref().is_some_and(|network| network.contains(' '));
        self.non_prefix_records += u64::from(is_new && is_range);
        Ok(offset)
    }

    /// Makes a range lead to the record at `offset`, if there are both.
    fn insert(&mut self, range: Option<Range>, offset: Option<u32>) {
        let Some((range, offset)) = range.zip(offset) else { return };
        for (address, length) in range.cidrs() {
            let depth = 128 - range.space().bits() as usize + usize::from(length);
            self.tree.insert(Point::from(address).value, depth, Branch::Data(offset));
        }
    }

    /// Writes the tree, the data section and the metadata.
    fn finish(self, catalog: &Catalog, out: &mut impl Write) -> Result<()> {
        let record_bits = self.tree.write(self.data.length, out)?;
        let mut data = self.data.out.into_inner()?;
        data.rewind()?;
        std::io::copy(&mut data, out)?;

        // The file bears the data's date, so that every export is the same. libmaxminddb refuses 0.
        let newest = catalog.sources.iter().filter_map(|source| source.time).max().unwrap_or(0);
        let numbers = [
            ("binary_format_major_version", Kind::U16, 2),
            ("binary_format_minor_version", Kind::U16, 0),
            ("build_epoch", Kind::U64, newest.max(1).cast_unsigned()),
            ("ip_version", Kind::U16, 6),
            ("node_count", Kind::U32, self.tree.node_count()),
            ("record_size", Kind::U16, record_bits),
        ];
        let mut metadata = METADATA_MARKER.to_vec();
        put_head(&mut metadata, Kind::Map, numbers.len() + 3);
        for (name, kind, number) in numbers {
            put_text(&mut metadata, name);
            put_number(&mut metadata, kind, number);
        }
        ["database_type", self.layout.database_type(), "languages"]
            .iter()
            .for_each(|text| put_text(&mut metadata, text));
        put_head(&mut metadata, Kind::Array, 1);
        ["en", "description"].iter().for_each(|text| put_text(&mut metadata, text));
        put_head(&mut metadata, Kind::Map, 1);
        ["en", "Holders, abuse mailboxes, origins and RPKI states"]
            .iter()
            .for_each(|text| put_text(&mut metadata, text));
        Ok(out.write_all(&metadata)?)
    }
}
