//! Makes nameservers objects of their own, with the glue of every domain that names them.
//!
//! A nameserver's addresses (its glue) may be spread over many domains. [`derive()`] collects them while
//! records are merged, and [`complete`] hands them back to each domain while it is linked.

use std::collections::BTreeMap;
use std::net::IpAddr;

use anyhow::Result;
use rdap_edge::record::{Body, Host, Record};

use crate::format::Rank;
use crate::limits;
use crate::registry::Lineage;
use crate::staging::{Report, Staged};

/// Returns the sorted nameservers: the `hosts` that the inputs have as objects, and all others that
/// `domains` name. A derived nameserver has the source of the first domain that names it.
pub fn derive(domains: &[Staged], hosts: &[Staged], report: &mut Report) -> Result<Vec<Staged>> {
    let mut by_key = hosts
        .iter()
        .map(|staged| Ok((staged.key().to_vec(), (staged.record()?, staged.lineage()))))
        .collect::<Result<BTreeMap<_, _>>>()?;
    for staged in domains {
        let Record { body: Body::Domain(domain), source, .. } = staged.record()? else { continue };
        for host in domain.nameservers {
            match by_key.get_mut(host.name.as_str().as_bytes()) {
                Some((Record { body: Body::Nameserver(known), .. }, _)) => {
                    add_glue(known, host.addresses, limits::GLUE + 1)
                }
                _ => {
                    report.derived += 1;
                    by_key.insert(
                        host.name.as_str().into(),
                        (Record::new(Body::Nameserver(host), &source), staged.lineage()),
                    );
                }
            }
        }
    }
    // One address more than the limit is collected, so that going over the limit shows.
    let stage = |(mut record, lineage): (Record, Lineage)| {
        if let Body::Nameserver(host) = &mut record.body {
            let given = std::mem::take(&mut host.addresses);
            add_glue(host, given, limits::GLUE + 1);
            if host.addresses.drain(host.addresses.len().min(limits::GLUE)..).count() > 0 {
                let name = host.name.as_str();
                report
                    .warnings
                    .add(format_args!("{name} has over {} addresses, which is the limit", limits::GLUE));
            }
            host.addresses.sort_unstable();
        }
        Staged::new(&record, Rank::Full, lineage)
    };
    Ok(by_key.into_values().map(stage).collect())
}

/// Adds the addresses that `host` lacks, until it has `limit` of them.
fn add_glue(host: &mut Host, addresses: Vec<IpAddr>, limit: usize) {
    for address in addresses {
        if host.addresses.len() < limit && !host.addresses.contains(&address) {
            host.addresses.push(address);
        }
    }
}

/// Gives one zone's nameserver the glue that `merged` has from all zones. Where not all fits, the zone's
/// own glue is kept first.
pub fn complete(host: &mut Host, merged: Host) {
    let own = std::mem::take(&mut host.addresses);
    add_glue(host, [own, merged.addresses].concat(), limits::GLUE);
    host.addresses.sort_unstable();
}
