//! DN42's dialect: reverse DNS is on the network itself, as `nserver:` and `ds-rdata:`.

use rdap_edge::record::Record;

use super::dns::Delegation;
use crate::format::sink::Sink;
use crate::syntax::attributes::Attributes;

pub fn zones(network: &Record, attributes: &Attributes, sink: &mut dyn Sink) -> Vec<Record> {
    let delegation = Delegation::parse(attributes.iter(), sink);
    network.registration().map(|it| delegation.zones(it.range, network)).unwrap_or_default()
}
