//! What the readers of RPKI data hand to the sink besides records.

use rdap_edge::record::{Event, Record, RoaPrefix};
use rdap_edge::resource::Space;

/// The most issuers that are followed upwards. Validators stop at about this depth.
pub const MAX_CHAIN: usize = 32;

/// The kind of input that an RPKI record came from, which decides how linking merges it with others.
pub enum Provenance {
    /// The signed object or certificate itself, or its line in rpki-client's dump.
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
    /// The file that the object came from. It is empty for an object of an RRDP snapshot or a dump.
    pub path: String,
    /// The spaces in which a certificate inherits its issuer's resources.
    pub inherits: Vec<Space>,
}

/// The valid ROAs, ASPAs and certificates in one of rpki-client's dumps.
pub struct Dump {
    /// Whether the dump has all its lines.
    pub extent: Extent,
    /// The time in its last line, in seconds since 1970.
    pub time: Option<i64>,
    /// The objects, in the order of their lines.
    pub objects: Vec<DumpedObject>,
}

/// Whether a dump has all its lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// It has its last line, and as many objects as that declares.
    Whole,
    /// It was cut short, so an object that it lacks may exist all the same.
    Partial,
}

/// One object of a [`Dump`].
pub struct DumpedObject {
    /// The object, as far as the dump describes it.
    pub record: Record,
    /// What ties it to its issuer.
    pub issuance: Box<Issuance>,
    /// The validator's name for the trust anchor above it, or empty if the dump does not tell.
    pub trust_anchor: Box<str>,
    /// The number of its line.
    pub line: u64,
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
