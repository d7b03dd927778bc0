//! Nameservers as objects of their own, with the glue of every domain that names them.

use std::collections::BTreeMap;

use anyhow::Result;
use rdap_edge::record::{Body, Record};

use crate::format::Rank;
use crate::limits;
use crate::staging::{Report, Staged};

pub fn derive(domains: &[Staged], hosts: &[Staged], report: &mut Report) -> Result<Vec<Staged>> {
    let mut by_key =
        hosts.iter().map(|it| Ok((it.key().to_vec(), it.record()?))).collect::<Result<BTreeMap<_, _>>>()?;
    for staged in domains {
        let Record { body: Body::Domain(domain), source, .. } = staged.record()? else { continue };
        for host in domain.nameservers {
            match by_key.get_mut(host.name.as_str().as_bytes()) {
                Some(Record { body: Body::Nameserver(known), .. }) => {
                    for address in host.addresses {
                        if known.addresses.len() < limits::REFERENCES && !known.addresses.contains(&address) {
                            known.addresses.push(address);
                        }
                    }
                }
                _ => {
                    report.derived += 1;
                    by_key.insert(host.name.as_str().into(), Record::new(Body::Nameserver(host), &source));
                }
            }
        }
    }
    let stage = |mut record: Record| {
        if let Body::Nameserver(host) = &mut record.body {
            host.addresses.sort_unstable();
            host.addresses.dedup();
        }
        Staged::new(&record, Rank::Full)
    };
    Ok(by_key.into_values().map(stage).collect())
}
