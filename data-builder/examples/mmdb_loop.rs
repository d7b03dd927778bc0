//! `mmdb_loop FILE < addresses` looks up each address in an MMDB export with the `maxminddb` crate, and
//! prints the summary as CSV, much as `lookup --format csv` does. `make bench` compares the two.

use std::io::{BufWriter, Read};

use anyhow::{Context, Result};
use serde::Deserialize;

/// The members of a summary that an MMDB record has. One that is absent is left empty.
#[derive(Default, Deserialize)]
#[serde(default)]
#[allow(clippy::missing_docs_in_private_items, reason = "docs/summary.md defines the members")]
struct Record<'a> {
    network: &'a str,
    name: &'a str,
    country: &'a str,
    registry: &'a str,
    allocated: &'a str,
    holder: &'a str,
    holder_handle: &'a str,
    holder_basis: &'a str,
    abuse: &'a str,
    prefix: &'a str,
    asn: Option<u32>,
    other_asns: Vec<u32>,
    origin_basis: &'a str,
    as_name: &'a str,
    rpki: &'a str,
}

fn main() -> Result<()> {
    let reader = maxminddb::Reader::open_readfile(std::env::args().nth(1).context("name the database")?)?;
    let mut addresses = String::new();
    std::io::stdin().read_to_string(&mut addresses)?;
    let mut out = csv::Writer::from_writer(BufWriter::with_capacity(1 << 20, std::io::stdout().lock()));
    for line in addresses.lines() {
        let record: Record = reader.lookup(line.parse()?)?.decode()?.unwrap_or_default();
        let asn = record.asn.map(|number| number.to_string()).unwrap_or_default();
        let others = record.other_asns.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        out.write_record([
            line,
            record.network,
            record.name,
            record.country,
            record.registry,
            record.allocated,
            record.holder,
            record.holder_handle,
            record.holder_basis,
            record.abuse,
            record.prefix,
            &asn,
            &others,
            record.origin_basis,
            record.as_name,
            record.rpki,
        ])?;
    }
    Ok(out.flush()?)
}
