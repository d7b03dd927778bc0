//! mmdb_loop FILE < addresses: what `lookup --format csv` prints, by the `maxminddb` crate from an
//! export. `make bench` holds the two against each other.

use std::io::{BufWriter, Read};

use anyhow::{Context, Result};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default)]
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
        let it: Record = reader.lookup(line.parse()?)?.decode()?.unwrap_or_default();
        let asn = it.asn.map(|number| number.to_string()).unwrap_or_default();
        let others = it.other_asns.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        out.write_record([
            line,
            it.network,
            it.name,
            it.country,
            it.registry,
            it.allocated,
            it.holder,
            it.holder_handle,
            it.holder_basis,
            it.abuse,
            it.prefix,
            &asn,
            &others,
            it.origin_basis,
            it.as_name,
            it.rpki,
        ])?;
    }
    Ok(out.flush()?)
}
