//! The snapshot format, and reading it through a cache. `docs/format.md` gives the layout.
//!
//! ```text
//! current, with the catalog -> index blocks -> leaf blocks
//! ```
//!
//! Every table is a static B-tree of rows with byte keys, and its root lies inside the catalog.
//! All values but `current` are named after their content and checked when read.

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
pub use layout::routing::RoutingCounts;
pub use layout::row::{Child, Object, OtherTerms, Outline, Pointer, Posting, Row, Run};
pub use layout::source::{Source, SourceKind};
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
