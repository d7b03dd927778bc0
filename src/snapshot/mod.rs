//! The snapshot format: sorted tables, cut into blocks that a key-value store can serve.
//!
//! A snapshot is a flat set of keys and values in a [`Store`], such as Workers KV or a directory. A read
//! from KV is slow, is billed, and returns a whole value. So the format is designed to answer a request
//! in few round trips. This page is an overview, and `docs/format.md` has the exact bytes.
//!
//! # From the manifest to a row
//!
//! ```text
//! manifest ──> catalog ──┬─> table "ips":         root ──> index blocks ──> leaves
//! ("current")            ├─> table "ips by Name": root ──> index blocks ──> leaves
//!                        └─> table "autnums":     root ──> leaves
//! ```
//!
//! - The [`Manifest`] is the only value that ever changes. It names the live *generation*, which is the
//!   result of one build, and the previous generations that are kept as a fallback.
//! - The [`Catalog`] describes one generation: its [`Source`]s, its counts and its tables. The manifest
//!   usually has a copy of the live catalog, so that one read brings both.
//! - A [`Table`] is a static B-tree of rows, sorted by key. Its [`TableId`] says what the rows are: the
//!   records of a class, the postings of an index, routes, and so on. Its root lies inside the catalog.
//! - A [`Block`] is one node of that tree. A *leaf* holds the table's rows. An *index block* has one row
//!   for each block below it, whose value is a [`Child`].
//! - A [`Row`] is a key, a [`Mask`] of flags, and a value. [`Format`] decodes the value, for instance to
//!   an [`Object`].
//!
//! Every value but the manifest is compressed, and stored under its hash, a [`BlockId`]. So every read
//! can be checked, a cached block is never stale, and generations share the blocks that did not change.
//!
//! A lookup reads the manifest, an index block if the table is large enough to have any, and a leaf. That
//! leaf is nearly always enough, because it repeats the earlier rows whose ranges reach into it (its
//! *open rows*), and the contact cards that its records name. `layout/block.rs` has an example.
//!
//! # The parts of this module
//!
//! - `layout/` defines the stored bytes, and the types that they decode to. The other two parts share
//!   it.
//! - `read/` finds rows. Each attempt at a request has a [`Reader`], which reads blocks through the
//!   shared [`Cache`] and counts them against a budget. [`Scan`], [`MultiGet`] and [`Sweep`] build on it.
//! - `write/` makes tables. [`TableWriter`] cuts sorted rows into blocks, and [`RelationWriter`]
//!   adds the *shortcuts*: copies of records that keep a page of `rdap-down` within a few leaves.

mod layout;
mod read;
mod write;

#[cfg(test)]
pub(crate) mod tests;

pub use layout::block::{Block, Section};
pub use layout::catalog::{Authority, BootstrapService, Catalog};
pub use layout::envelope::{compress_block, compress_block_with, decompress_block};
pub use layout::error::Error;
pub use layout::format::Format;
pub use layout::id::BlockId;
pub use layout::location::Location;
pub use layout::manifest::{MANIFEST_KEY, Manifest};
pub use layout::mask::Mask;
pub use layout::named::{AddressSpace, Named, NamedRow, Target, WordList};
pub use layout::personal_data::PersonalData;
pub use layout::routing::{RoutingCounts, StateCounts};
pub use layout::row::{Child, Object, OtherTerms, Outline, Pointer, Posting, Row, Run};
pub use layout::source::{Scope, Source, SourceKind, SourcePart};
pub use layout::store::Store;
pub use layout::table::Table;
pub use layout::table_id::TableId;
pub use read::cache::Cache;
pub use read::multi_get::MultiGet;
pub(crate) use read::reader::PARALLEL_READS;
pub use read::reader::Reader;
pub use read::scan::{Nesting, OPENING_LEAVES, Scan, Step};
pub use read::sweep::Sweep;
pub use write::shortcuts::RelationWriter;
pub use write::table_writer::{BlockSink, MAX_OPEN_ROWS, NewRow, OwnedRow, TableWriter, WriteError};
