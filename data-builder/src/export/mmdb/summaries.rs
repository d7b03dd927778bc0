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
use rdap_edge::summary::{Member, Summariser, Summary};

use super::data::{Data, Kind, put_head, put_number, put_pointer, put_text};
use super::tree::{Branch, Tree};
use crate::store::Directory;
use crate::store::walk::block_on;
use crate::terminal;

/// The name that the member `network` has in an export for MaxMind's `geoip2` library. That takes a member
/// `network` for the prefix of its tree, and fails on a range.
pub const GEOIP2_NETWORK: &str = "registered_network";
/// Two members that are stored a second time, each with the name that GeoLite2-ASN has for it.
const ALIASES: [(&str, &str); 2] =
    [("asn", "autonomous_system_number"), ("as_name", "autonomous_system_organization")];
/// The type in the metadata. `geoip2` reads AS data only from a database whose type contains `GeoLite2-ASN`.
const DATABASE_TYPE: &str = "rdap-edge (compat=GeoLite2-ASN)";
const METADATA_MARKER: &[u8] = b"\xab\xcd\xefMaxMind.com";
const IPV4_MAPPED: u128 = 0xffff << 32;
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
    /// For each of [`Summary::members`], the encoded pointers to its keys: its name, and perhaps an alias.
    keys: Vec<Vec<Vec<u8>>>,
    /// The buffer in which each record is encoded.
    record: Vec<u8>,
    /// The number of records whose `network` is a range, `FIRST - LAST`.
    non_prefix_records: u64,
}

/// Writes the live generation's summaries to `out`, and returns the number of records that `geoip2` would
/// fail on. With `is_for_geoip2` there are none, since `network` is then named [`GEOIP2_NETWORK`].
///
/// `scratch` holds the data section until the tree, which comes before it in the file, is complete.
pub fn write(directory: &Directory, is_for_geoip2: bool, scratch: File, out: &mut impl Write) -> Result<u64> {
    let (_, catalog) = directory.live()?;
    let cache = Cache::new(CACHE_BYTES);
    let reader = Reader::new(directory, &cache, &catalog, u32::MAX);
    let mut summariser = Summariser::new(&reader);
    let mut database = Database::new(scratch, is_for_geoip2)?;
    let progress = terminal::open_progress("Exporting");

    // Two parts of IPv6 are left out: the format keeps IPv4 in `::/96`, and a summary takes an address in
    // `::ffff:0:0/96` for IPv4, so that prefix is pointed at the same nodes afterwards.
    let swept = [
        (Space::V4, 0, u32::MAX.into()),
        (Space::V6, 1 << 32, IPV4_MAPPED - 1),
        (Space::V6, IPV4_MAPPED + (1 << 32), u128::MAX),
    ];
    for (space, first, last) in swept {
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
    database.tree.insert(IPV4_MAPPED, 96, database.tree.ipv4());
    let failing_records = if is_for_geoip2 { 0 } else { database.non_prefix_records };
    database.finish(&catalog, out)?;
    Ok(failing_records)
}

impl Database {
    /// Starts a database. The keys come first in the data section, where pointers to them are shortest.
    fn new(scratch: File, is_for_geoip2: bool) -> Result<Database> {
        let mut data = Data::new(BufWriter::new(scratch));
        let mut pointer_to = |key: &str| {
            let (mut text, mut pointer) = (Vec::new(), Vec::new());
            put_text(&mut text, key);
            put_pointer(&mut pointer, data.offset(&text)?);
            Ok(pointer)
        };
        let keys_of = |(name, _): (&str, Member)| {
            let own = if name == "network" && is_for_geoip2 { GEOIP2_NETWORK } else { name };
            let alias = ALIASES.iter().find(|(member, _)| *member == name).map(|(_, alias)| *alias);
            [own].into_iter().chain(alias).map(&mut pointer_to).collect()
        };
        let keys = Summary::default().members().into_iter().map(keys_of).collect::<Result<_>>()?;
        Ok(Database { tree: Tree::new(), data, keys, record: Vec::new(), non_prefix_records: 0 })
    }

    /// Stores a summary's record, and returns its offset. The format has no null, so an unknown member is
    /// left out, and a summary without any known member has no record.
    fn store(&mut self, summary: &Summary) -> Result<Option<u32>> {
        let known = || {
            summary
                .members()
                .into_iter()
                .zip(&self.keys)
                .filter(|((_, member), _)| *member != Member::Unknown)
        };
        let pairs: usize = known().map(|(_, keys)| keys.len()).sum();
        if pairs == 0 {
            return Ok(None);
        }
        let record = &mut self.record;
        record.clear();
        put_head(record, Kind::Map, pairs);
        for ((_, member), keys) in known() {
            for key in keys {
                record.extend(key);
                match member {
                    Member::Text(text) => self.data.put_shared(record, text)?,
                    Member::Number(number) => put_number(record, Kind::U32, number.into()),
                    Member::Numbers(numbers) => {
                        put_head(record, Kind::Array, numbers.len());
                        numbers.iter().for_each(|&number| put_number(record, Kind::U32, number.into()));
                    }
                    Member::Unknown => {}
                }
            }
        }
        let length = self.data.length;
        let offset = self.data.offset(record)?;
        let is_new = offset >= length;
        let is_range = summary.registration.network.as_ref().is_some_and(|network| network.contains(' '));
        self.non_prefix_records += u64::from(is_new && is_range);
        Ok(Some(offset))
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
        ["database_type", DATABASE_TYPE, "languages"].iter().for_each(|text| put_text(&mut metadata, text));
        put_head(&mut metadata, Kind::Array, 1);
        ["en", "description"].iter().for_each(|text| put_text(&mut metadata, text));
        put_head(&mut metadata, Kind::Map, 1);
        ["en", "Holders, abuse mailboxes, origins and RPKI states"]
            .iter()
            .for_each(|text| put_text(&mut metadata, text));
        Ok(out.write_all(&metadata)?)
    }
}
