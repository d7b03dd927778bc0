//! DN42's dialect: reverse DNS is on the network itself, as `nserver:` and `ds-rdata:`.

use rdap_edge::record::Record;

use super::dns::Delegation;
use crate::staging::Intake;
use crate::syntax::paragraphs::Attributes;

pub fn zones(network: &Record, attributes: &Attributes, intake: &mut Intake) -> Vec<Record> {
    let delegation = Delegation::parse(attributes.iter(), intake);
    network.registration().map(|it| delegation.zones(it.range, network)).unwrap_or_default()
}
