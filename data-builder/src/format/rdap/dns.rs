//! Reads the members that are specific to RDAP's domain and nameserver objects.

use rdap_edge::record::{Domain, DsData, Host, KeyData};
use rdap_edge::resource::{DomainName, parse_address};
use serde_json::Value;

use crate::format::sink::Sink;
use crate::format::skip::Parsed;
use crate::format::value::{check_reference_limit, number};
use crate::syntax::json::{items, text};

/// Returns the name of a domain or nameserver. The handle is the last resort.
fn name(object: &Value) -> Parsed<DomainName> {
    let given = ["ldhName", "unicodeName", "handle"]
        .iter()
        .map(|member| text(&object[member]))
        .find(|name| !name.is_empty());
    Ok(DomainName::parse(&given.unwrap_or_default())?)
}

/// Parses a nameserver. A malformed address is left out, with a warning.
pub fn host(object: &Value, sink: &mut dyn Sink) -> Parsed<Host> {
    let given = ["v4", "v6"].into_iter().flat_map(|family| items(&object["ipAddresses"][family]));
    let addresses = given
        .filter_map(|address| sink.or_warn("an address", parse_address(&text(address)).map_err(Into::into)))
        .collect();
    Ok(Host { name: name(object)?, addresses })
}

/// Parses a domain with its nameservers and DNSSEC data. A malformed one of those is left out, with a
/// warning.
pub fn domain(object: &Value, sink: &mut dyn Sink) -> Parsed<Domain> {
    let mut domain = Domain::new(name(object)?);
    // RIPE once wrote the member with a capital S.
    for nested in items(&object["nameservers"]).iter().chain(items(&object["nameServers"])) {
        let host = host(nested, sink);
        domain.nameservers.extend(sink.or_warn("a nameserver", host));
    }
    check_reference_limit(domain.nameservers.len(), "nameservers")?;
    let ds = |entry: &Value| {
        let (key_tag, algorithm, digest_type) =
            (number(entry, "keyTag")?, number(entry, "algorithm")?, number(entry, "digestType")?);
        Ok(DsData { key_tag, algorithm, digest_type, digest: text(&entry["digest"]) })
    };
    let key = |entry: &Value| {
        let (flags, protocol, algorithm) =
            (number(entry, "flags")?, number(entry, "protocol")?, number(entry, "algorithm")?);
        Ok(KeyData { flags, protocol, algorithm, public_key: text(&entry["publicKey"]) })
    };
    domain.ds = items(&object["secureDNS"]["dsData"])
        .iter()
        .filter_map(|entry| sink.or_warn("dsData", ds(entry)))
        .collect();
    domain.keys = items(&object["secureDNS"]["keyData"])
        .iter()
        .filter_map(|entry| sink.or_warn("keyData", key(entry)))
        .collect();
    Ok(domain)
}
