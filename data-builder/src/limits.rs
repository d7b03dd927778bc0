//! The limits that keep a bad input from exhausting the memory or time of a build, or of the Worker. All are
//! well above what real files need. `docs/inputs.md` lists them, and says what happens beyond each.

/// The largest line of text, paragraph of RPSL, XML record, signed RPKI object or row of CSV.
pub const RECORD_BYTES: usize = 16 << 20;
/// The largest record as it is stored. The Worker must be able to hold it, and its JSON, in memory.
pub const STORED_BYTES: usize = 2 << 20;
/// The largest object with the cards of its contacts, as measured by
/// [`Record::footprint`](rdap_edge::record::Record::footprint).
pub const OBJECT_BYTES: usize = 5 << 20;
/// The largest contact card. A card is copied to every block that names its entity.
pub const CARD_BYTES: usize = 16 << 10;
/// The most contacts, or nameservers, that one object may have.
pub const REFERENCES: usize = 1000;
/// The most addresses of one nameserver. They are copied to every zone that names it.
pub const GLUE: usize = 32;
/// The most RPKI objects on one range. This leaves room under the limit on depth for others inside the range.
pub const RPKI_ON_ONE_RANGE: usize = 9000;
/// The most pairs of overlapping ranges in one class, before [`OVERLAPS_EACH`] is added. Linking takes time
/// in proportion to the pairs.
pub const FREE_OVERLAPS: u64 = 50_000_000;
/// How many further overlapping pairs are allowed for each record of the class.
pub const OVERLAPS_EACH: u64 = 50;
/// The most numbers, strings, arrays and objects in one JSON record, counting only the members that are read.
pub const JSON_VALUES: usize = 1_000_000;
/// The longest name of a record's source. The catalog lists every such name.
pub const SOURCE_BYTES: usize = 255;
/// The largest JSON value, or ZIP archive inside a stream. Both are held in memory.
pub const DOCUMENT_BYTES: usize = 1 << 30;
/// The deepest nesting of JSON or XML.
pub const NESTING: usize = 64;
/// The most layers of archives and compression inside one another.
pub const CONTAINERS: usize = 4;
/// The most that one file may decompress to, and the bound on one download.
pub const DECOMPRESSED_BYTES: u64 = 64 << 30;
/// How many times its own size a file may decompress to. Registry dumps stay below 50.
pub const EXPANSION: u64 = 250;
/// How much any file may decompress to, even if that is over [`EXPANSION`] times its size.
pub const FREE_EXPANSION_BYTES: u64 = 256 << 20;
/// The longest name in a list of AS names.
pub const AS_NAME_BYTES: usize = 1024;
/// The longest name of a route object's source.
pub const REGISTRY_NAME_BYTES: usize = 64;
/// The most distinct sources of route objects. A route lists every source that has it.
pub const ROUTING_REGISTRIES: usize = 250;
/// The most announced routes around one address. This leaves room under the limit on depth for route objects.
pub const ANNOUNCED_AROUND_ONE_ADDRESS: usize = 9500;
/// The trust anchors of one RPKI export that the catalog lists by name.
pub const TRUST_ANCHORS: usize = 32;
