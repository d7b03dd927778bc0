//! Reads DNS delegations: `domain` objects, and the same attributes where a dialect puts them on a
//! network.

use rdap_edge::record::{Body, Domain, DsData, Host, Record, Statuses};
use rdap_edge::resource::{DomainName, Range, parse_address};
use rdap_edge::text::quote;

use super::token::token;
use crate::format::rank::{Rank, Ranked};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value::check_reference_limit;
use crate::syntax::attributes::Attributes;

/// Parses a `domain` object whose key is `name`.
pub fn domain(name: &str, attributes: &Attributes, source: &str, sink: &mut dyn Sink) -> Parsed<Ranked> {
    let mut domain = Domain::new(DomainName::parse(name)?);
    Delegation::parse(attributes.iter(), sink).apply_to(&mut domain);
    let record = Record { status: Statuses::ACTIVE, ..Record::new(Body::Domain(domain), source) };
    Ok(Ranked { record, rank: Rank::Full })
}

/// The nameservers and DS records with which a zone is delegated.
#[derive(Default)]
pub struct Delegation {
    nameservers: Vec<Host>,
    ds: Vec<DsData>,
}

impl Delegation {
    /// Collects the `nserver:` and `ds-rdata:` among the attributes. A malformed one is left out, with a
    /// warning.
    pub fn parse<'a>(
        attributes: impl Iterator<Item = (&'a str, &'a str)>,
        sink: &mut dyn Sink,
    ) -> Delegation {
        let mut delegation = Delegation::default();
        for (name, text) in attributes.filter(|(_, text)| !text.is_empty()) {
            let added = match name {
                "nserver" => delegation.add_nameserver(&token(text)),
                "ds-rdata" => ds_data(&token(text)).map(|ds| delegation.ds.push(ds)),
                _ => continue,
            };
            sink.or_warn(name, added);
        }
        delegation
    }

    /// Adds the value of one `nserver:`, which is a host name and then any glue addresses. The same name
    /// may come again with further addresses.
    fn add_nameserver(&mut self, text: &str) -> Parsed {
        let mut words = text.split_whitespace();
        let name = DomainName::parse(words.next().unwrap_or_default())?;
        let addresses = words.map(parse_address).collect::<Result<Vec<_>, _>>()?;
        check_reference_limit(self.nameservers.len() + 1, "nameservers")?;
        match self.nameservers.iter_mut().find(|host| host.name == name) {
            Some(host) => host.addresses.extend(addresses),
            None => self.nameservers.push(Host { name, addresses }),
        }
        Ok(())
    }

    fn apply_to(&self, domain: &mut Domain) {
        (domain.nameservers, domain.ds) = (self.nameservers.clone(), self.ds.clone());
    }

    /// Returns a domain for each reverse zone of `range`, with the contacts and dates of the network that
    /// delegates it. An IPv4 /23, for example, has two zones. An empty delegation gives none.
    pub fn zones(&self, range: Range, network: &Record) -> Vec<Record> {
        if self.nameservers.is_empty() && self.ds.is_empty() {
            return Vec::new();
        }
        let blocks = range.cidrs().filter_map(|(address, length)| Range::prefix(address, length));
        let zone = |name| {
            let mut domain = Domain::new(name);
            self.apply_to(&mut domain);
            let (contacts, events) = (network.contacts.clone(), network.events.clone());
            Record {
                status: Statuses::ACTIVE,
                contacts,
                events,
                ..Record::new(Body::Domain(domain), &network.source)
            }
        };
        blocks.flat_map(DomainName::zones_of).map(zone).collect()
    }
}

/// Parses a DS record: a key tag, an algorithm, a digest type, and a digest in hex. As in a zone file,
/// the digest may have spaces in it and parentheses around it.
fn ds_data(text: &str) -> Parsed<DsData> {
    let mut words = text.split_whitespace();
    let mut parse = || {
        let (key_tag, algorithm, digest_type) =
            (words.next()?.parse().ok()?, words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        let digest: String = words.by_ref().collect::<String>().replace(['(', ')'], "");
        let is_hex = !digest.is_empty() && digest.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_hex.then_some(DsData { key_tag, algorithm, digest_type, digest })
    };
    parse().ok_or_else(|| bad(format_args!("{} is not a DS record", quote(text))))
}
