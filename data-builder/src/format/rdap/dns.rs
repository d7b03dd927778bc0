//! Domains and nameservers.

use rdap_edge::record::{Domain, DsData, Host, KeyData};
use rdap_edge::resource::{DomainName, parse_address};
use serde_json::Value;

use crate::format::sink::Sink;
use crate::format::skip::Parsed;
use crate::format::value::{number, within_references};
use crate::syntax::json::{items, text};

fn name(object: &Value) -> Parsed<DomainName> {
    let given =
        ["ldhName", "unicodeName", "handle"].iter().map(|name| text(&object[name])).find(|it| !it.is_empty());
    Ok(DomainName::parse(&given.unwrap_or_default())?)
}

pub fn host(object: &Value, sink: &mut dyn Sink) -> Parsed<Host> {
    let given = ["v4", "v6"].into_iter().flat_map(|family| items(&object["ipAddresses"][family]));
    let addresses = given
        .filter_map(|it| sink.or_warn("an address", parse_address(&text(it)).map_err(Into::into)))
        .collect();
    Ok(Host { name: name(object)?, addresses })
}

pub fn domain(object: &Value, sink: &mut dyn Sink) -> Parsed<Domain> {
    let mut domain = Domain::new(name(object)?);
    // RIPE once wrote the member with a capital S.
    for nested in items(&object["nameservers"]).iter().chain(items(&object["nameServers"])) {
        let host = host(nested, sink);
        domain.nameservers.extend(sink.or_warn("a nameserver", host));
    }
    within_references(domain.nameservers.len(), "nameservers")?;
    let ds = |it: &Value| {
        let (key_tag, algorithm, digest_type) =
            (number(it, "keyTag")?, number(it, "algorithm")?, number(it, "digestType")?);
        Ok(DsData { key_tag, algorithm, digest_type, digest: text(&it["digest"]) })
    };
    let key = |it: &Value| {
        let (flags, protocol, algorithm) =
            (number(it, "flags")?, number(it, "protocol")?, number(it, "algorithm")?);
        Ok(KeyData { flags, protocol, algorithm, public_key: text(&it["publicKey"]) })
    };
    domain.ds = items(&object["secureDNS"]["dsData"])
        .iter()
        .filter_map(|it| sink.or_warn("dsData", ds(it)))
        .collect();
    domain.keys = items(&object["secureDNS"]["keyData"])
        .iter()
        .filter_map(|it| sink.or_warn("keyData", key(it)))
        .collect();
    Ok(domain)
}
