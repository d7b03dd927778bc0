//! What the readers find in RPKI data, besides records.

use rdap_edge::record::{Event, RoaPrefix};

pub enum Provenance {
    Signed(Box<Issuance>),
    /// An RDAP object, with its registry's own handle.
    Registered,
    /// One row of an export that names the object's URI.
    ExportedWithUri,
    /// An ASPA or router key from an export that names no object.
    Exported,
}

/// What ties a signed object to the certificates around it.
#[derive(Default)]
pub struct Issuance {
    pub authority_key: Vec<u8>,
    /// Where the object says that its issuer's certificate is published.
    pub issuer_uri: String,
    /// Where a CA publishes what it issues.
    pub repository: String,
    /// The file that the object came from.
    pub path: String,
    /// The spaces in which a certificate inherits its issuer's resources.
    pub inherits: Vec<rdap_edge::resource::Space>,
}

/// One validated ROA payload from an export that names no object.
pub struct Payload {
    pub prefix: RoaPrefix,
    pub origin: u32,
    pub trust_anchor: Box<str>,
}

/// What only a registry knows about an object, from a metadata file.
#[derive(Default)]
pub struct Annotation {
    /// A publication URI, or a digest in lower-case hex.
    pub key: String,
    pub name: String,
    pub rpki_type: String,
    pub events: Vec<Event>,
    pub rdap_base_url: String,
}
