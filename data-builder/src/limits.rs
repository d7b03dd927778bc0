//! The limits on input, all well above real files. `docs/inputs.md` lists them.

/// One line of text, one paragraph of RPSL or one XML record.
pub const RECORD_BYTES: usize = 16 << 20;
/// One record as stored. The Worker must be able to hold it, and its JSON, in memory.
pub const STORED_BYTES: usize = 2 << 20;
/// One object with the cards of its contacts, by [`Record::footprint`](rdap_edge::record::Record::footprint).
pub const OBJECT_BYTES: usize = 5 << 20;
/// One contact card, which is copied to every block that names it.
pub const CARD_BYTES: usize = 16 << 10;
/// Contacts, or nameservers, of one object.
pub const REFERENCES: usize = 1000;
/// The addresses of one nameserver, which are copied to every zone that names it.
pub const GLUE: usize = 32;
/// RPKI objects on one range, which leaves room under the limit on depth for others inside it.
pub const RPKI_ON_ONE_RANGE: usize = 9000;
/// Pairs of overlapping ranges in one class, beyond [`OVERLAPS_EACH`] for each range. Linking takes
/// time in proportion to them.
pub const FREE_OVERLAPS: u64 = 50_000_000;
pub const OVERLAPS_EACH: u64 = 50;
/// Numbers, strings, arrays and objects in the members of one JSON record that are read.
pub const JSON_VALUES: usize = 1_000_000;
/// The name of a record's source, which the catalog lists.
pub const SOURCE_BYTES: usize = 255;
/// One JSON value, or a ZIP archive inside a stream. Both are held in memory.
pub const DOCUMENT_BYTES: usize = 1 << 30;
/// Levels of JSON or XML.
pub const NESTING: usize = 64;
/// Archives and compression inside one another.
pub const CONTAINERS: usize = 4;
/// What one file may decompress to.
pub const DECOMPRESSED_BYTES: u64 = 64 << 30;
/// Past [`FREE_EXPANSION_BYTES`], how many times its own size. Registry dumps stay below 50.
pub const EXPANSION: u64 = 250;
pub const FREE_EXPANSION_BYTES: u64 = 256 << 20;
pub const AS_NAME_BYTES: usize = 1024;
/// The name of a route object's source.
pub const REGISTRY_NAME_BYTES: usize = 64;
/// The sources of route objects. A route lists each that has it.
pub const ROUTING_REGISTRIES: usize = 250;
