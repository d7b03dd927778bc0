//! Nameservers as objects of their own, with the glue of every domain that names them.

use std::collections::BTreeMap;
use std::net::IpAddr;

use anyhow::Result;
use rdap_edge::record::{Body, Host, Record};

use crate::format::Rank;
use crate::limits;
use crate::registry::Lineage;
use crate::staging::{Report, Staged};

pub fn derive(domains: &[Staged], hosts: &[Staged], report: &mut Report) -> Result<Vec<Staged>> {
    let mut by_key = hosts
        .iter()
        .map(|it| Ok((it.key().to_vec(), (it.record()?, it.lineage()))))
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

fn add_glue(host: &mut Host, addresses: Vec<IpAddr>, most: usize) {
    for address in addresses {
        if host.addresses.len() < most && !host.addresses.contains(&address) {
            host.addresses.push(address);
        }
    }
}

/// Gives a zone's nameserver the glue of all zones. Its own comes first, where not all fits.
pub fn complete(host: &mut Host, merged: Host) {
    let own = std::mem::take(&mut host.addresses);
    add_glue(host, [own, merged.addresses].concat(), limits::GLUE);
    host.addresses.sort_unstable();
}
