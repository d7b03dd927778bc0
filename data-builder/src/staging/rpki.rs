//! RPKI data while it waits. It becomes records only once all inputs are known.

use rdap_edge::record::Record;

use super::report::Place;
use crate::format::{Annotation, Payload, Provenance};
use crate::registry::Lineage;

#[derive(Default)]
pub struct RpkiIntake {
    pub objects: Vec<RpkiObject>,
    pub payloads: Vec<Payload>,
    pub annotations: Vec<(Annotation, Place)>,
}

/// A ROA, ASPA or certificate, or what an export says of one.
pub struct RpkiObject {
    pub record: Record,
    pub provenance: Provenance,
    /// An RIR publishes the objects that came from its RDAP server.
    pub lineage: Lineage,
    /// Rows are joined only within one file.
    pub place: Place,
}
