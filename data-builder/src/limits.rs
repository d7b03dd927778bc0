//! The limits on input, all well above real files. `docs/inputs.md` lists them.

/// One line of text, one paragraph of RPSL or one XML record.
pub const RECORD_BYTES: usize = 16 << 20;
/// One record as stored. The Worker must be able to hold it, and its JSON, in memory.
pub const STORED_BYTES: usize = 2 << 20;
/// One contact card, which is copied to every block that names it.
pub const CARD_BYTES: usize = 16 << 10;
/// Contacts, or nameservers, of one object.
pub const REFERENCES: usize = 1000;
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
