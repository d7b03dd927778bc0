//! Holds RPKI data until all inputs are read.
//!
//! It stays decoded, because an object is not yet whole: further rows of an export, its issuer's
//! certificate and the metadata file may all add to it.

use std::sync::Arc;

use rdap_edge::record::Record;

use super::report::Place;
use crate::format::{Annotation, Payload, Provenance};
use crate::registry::Lineage;

/// The RPKI data that has been read so far, in the order read.
#[derive(Default)]
pub struct RpkiIntake {
    /// The ROAs, ASPAs and certificates.
    pub objects: Vec<RpkiObject>,
    /// The validated ROA payloads from exports that name no object.
    pub payloads: Vec<Payload>,
    /// The entries of metadata files.
    pub annotations: Vec<PlacedAnnotation>,
    /// The files of the exports that name no trust anchor, and so do not say which routes they cover.
    pub exports_of_unknown_scope: Vec<Arc<str>>,
}

/// An entry of a metadata file, and where it was read.
pub struct PlacedAnnotation {
    /// What the entry says.
    pub annotation: Annotation,
    /// The place to name in a warning if no object matches.
    pub place: Place,
}

/// A ROA, ASPA or certificate, or what an export says of one.
pub struct RpkiObject {
    /// The object, as far as it is known.
    pub record: Record,
    /// The form in which it was read, which decides what replaces it.
    pub provenance: Provenance,
    /// Who publishes it. An RIR publishes the objects that came from its RDAP server.
    pub lineage: Lineage,
    /// The trust anchor as an export spells it, or empty if the input names none.
    pub trust_anchor: Box<str>,
    /// Where it was read. The rows of an export are joined only within one file.
    pub place: Place,
}
