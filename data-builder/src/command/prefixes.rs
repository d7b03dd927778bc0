//! `rdap-edge prefixes`, which prints the fewest prefixes that cover the addresses of some AS numbers, holders
//! or countries.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use rdap_edge::resource::{Range, Space, parse_asn};
use rdap_edge::snapshot::{Cache, Reader};
use rdap_edge::text::quote;

use super::location;
use super::printer::Printer;
use crate::lookup::Format;
use crate::prefixes::{Snapshot, announced_by, held_by, in_countries};
use crate::terminal;

/// The size of the block cache. A scan reads each leaf once, and only a few ahead.
const CACHE_BYTES: usize = 32 << 20;

/// The arguments of `prefixes`.
#[derive(clap::Args)]
#[command(arg_required_else_help = true)]
#[command(group = clap::ArgGroup::new("whose").required(true).multiple(true))]
pub struct Arguments {
    #[arg(help = location::DIR_HELP)]
    dir: Option<PathBuf>,
    /// What this AS announces. This flag and the next two may be repeated, or take a list with commas
    #[arg(long, value_name = "N", group = "whose", value_delimiter = ',', value_parser = parse_asn)]
    asn: Vec<u32>,
    /// What this holder has registered, with its customers' networks
    #[arg(long, value_name = "HANDLE", group = "whose", value_delimiter = ',')]
    holder: Vec<String>,
    /// What is registered in this country, without the networks of other countries inside
    #[arg(long, value_name = "CC", group = "whose", value_delimiter = ',')]
    country: Vec<String>,
    /// Print only IPv4 prefixes
    #[arg(short = '4', conflicts_with = "ipv6")]
    ipv4: bool,
    /// Print only IPv6 prefixes
    #[arg(short = '6')]
    ipv6: bool,
    /// Text is one prefix on each line, without a heading
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl Arguments {
    /// Returns the addresses of all values, in both families. Fails if any value has none.
    fn addresses(&self, snapshot: &Snapshot) -> Result<Vec<Range>> {
        let mut all = Vec::new();
        let mut add = |ranges: Vec<Range>, wanted: String| {
            ensure!(!ranges.is_empty(), "the snapshot has no {wanted}");
            all.extend(ranges);
            Ok(())
        };
        for &origin in &self.asn {
            add(announced_by(snapshot, origin)?, format!("prefix that AS{origin} announces"))?;
        }
        for handle in &self.holder {
            add(held_by(snapshot, handle)?, format!("delegated network of the holder {}", quote(handle)))?;
        }
        let mut codes: Vec<String> = self.country.iter().map(|code| code.trim().to_uppercase()).collect();
        codes.sort_unstable();
        codes.dedup();
        if !codes.is_empty() {
            for (ranges, code) in in_countries(snapshot, &codes)?.into_iter().zip(&codes) {
                add(ranges, format!("delegated network with the country code {}", quote(code)))?;
            }
        }
        Ok(all)
    }
}

/// Prints the prefixes, or nothing at all if it fails.
pub fn run(arguments: &Arguments) -> Result<()> {
    let directory = location::open_snapshot(arguments.dir.as_deref())?;
    let ((_, catalog), cache) = (directory.live()?, Cache::new(CACHE_BYTES));
    let mut ranges = arguments.addresses(&Reader::new(&directory, &cache, &catalog, u32::MAX))?;
    for (space, name, is_only, is_left_out) in [
        (Space::V4, "IPv4", arguments.ipv4, arguments.ipv6),
        (Space::V6, "IPv6", arguments.ipv6, arguments.ipv4),
    ] {
        if is_left_out {
            ranges.retain(|range| range.space() != space);
        } else if !arguments.asn.is_empty() && !catalog.routing.has_announced(space) {
            ensure!(!is_only, "the snapshot has no BGP table for {name}");
            terminal::say(format!(
                "warning: the snapshot has no BGP table for {name}, so the list lacks those."
            ));
        }
    }
    ensure!(!ranges.is_empty(), "the snapshot has prefixes for this only in the other address family");
    Range::merge(&mut ranges);
    let prefixes =
        ranges.iter().flat_map(|range| range.cidrs()).map(|(first, length)| format!("{first}/{length}"));
    if arguments.format != Format::Text {
        let rows: Vec<_> = prefixes.map(|prefix| serde_json::json!({ "prefix": prefix })).collect();
        return Printer::new(arguments.format, &["prefix"]).print(&rows);
    }
    let mut out = BufWriter::new(std::io::stdout().lock());
    for prefix in prefixes {
        writeln!(out, "{prefix}")?;
    }
    Ok(out.flush()?)
}
