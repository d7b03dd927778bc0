//! What the readers of RPKI data hand to the sink besides records.

use rdap_edge::record::{Event, RoaPrefix};
use rdap_edge::resource::Space;

/// The kind of input that an RPKI record came from, which decides how linking merges it with others.
pub enum Provenance {
    /// The signed object or certificate itself.
    Signed(Box<Issuance>),
    /// An RDAP object, with its registry's own handle.
    Registered,
    /// One row of an export that names the object's URI.
    ExportedWithUri,
    /// An ASPA from an export that names no object, or a router key from any export.
    Exported,
}

/// What ties a signed object to the certificates around it.
#[derive(Default)]
pub struct Issuance {
    /// The key identifier of the issuer's certificate. It may be empty for a trust anchor.
    pub authority_key: Vec<u8>,
    /// Where the object says that its issuer's certificate is published, or empty.
    pub issuer_uri: String,
    /// The URI of the directory in which a CA publishes what it issues. It is empty for other objects.
    pub repository: String,
    /// The file that the object came from. It is empty for an object of an RRDP snapshot.
    pub path: String,
    /// The spaces in which a certificate inherits its issuer's resources.
    pub inherits: Vec<Space>,
}

/// One validated ROA payload from an export that names no object.
pub struct Payload {
    /// The prefix, with its maximum length.
    pub prefix: RoaPrefix,
    /// The AS that may originate the prefix.
    pub origin: u32,
    /// The validator's name for the trust anchor, or empty if the export gives none.
    pub trust_anchor: Box<str>,
}

/// What only a registry knows about an object, from a metadata file. What the file omits is empty.
#[derive(Default)]
pub struct Annotation {
    /// The object's publication URI, or its digest in lower-case hex.
    pub key: String,
    /// The name that the registry gives the object.
    pub name: String,
    /// Who runs the CA and its repository: `hosted`, `delegated` or `hybrid`.
    pub rpki_type: String,
    /// The object's history, such as its registration.
    pub events: Vec<Event>,
    /// The base URL of the RDAP server that a certificate's `rdap-help` link leads to.
    pub rdap_base_url: String,
}
