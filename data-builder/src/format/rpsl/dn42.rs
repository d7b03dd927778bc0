//! DN42's dialect of RPSL, which puts reverse DNS on the network itself, as `nserver:` and `ds-rdata:`.

use rdap_edge::record::Record;

use super::dns::Delegation;
use crate::format::sink::Sink;
use crate::syntax::attributes::Attributes;

/// Returns the reverse zones that a network delegates, which are none if it has neither attribute.
pub fn zones(network: &Record, attributes: &Attributes, sink: &mut dyn Sink) -> Vec<Record> {
    let delegation = Delegation::parse(attributes.iter(), sink);
    network
        .registration()
        .map(|registration| delegation.zones(registration.range, network))
        .unwrap_or_default()
}
