//! The snapshot format, and reading it through a cache. `docs/format.md` gives the layout.
//!
//! ```text
//! current, with the catalog -> index blocks -> leaf blocks
//! ```
//!
//! Every table is a static B-tree of rows with byte keys, and its root lies inside the catalog.
//! All values but `current` are named after their content and checked when read.

mod block;
mod cache;
mod catalog;
mod decode;
mod error;
mod format;
mod format1;
mod gather;
mod id;
mod manifest;
mod mask;
mod reader;
mod routing;
mod row;
mod scan;
mod seal;
mod shortcuts;
mod siblings;
mod store;
mod sweep;
mod table;
mod writer;

#[cfg(test)]
pub(crate) mod tests;

pub use block::{Block, Section};
pub use cache::Cache;
pub use catalog::{Authority, Catalog, Delegation, Source};
pub use error::Error;
pub use format::Format;
pub use gather::Gather;
pub use id::BlockId;
pub use manifest::{MANIFEST_KEY, Manifest};
pub use mask::Mask;
pub(crate) use reader::PARALLEL_READS;
pub use reader::Reader;
pub use routing::RoutingCounts;
pub use row::{Child, Object, OtherTerms, Outline, Pointer, Posting, Row, Run};
pub use scan::{Nesting, OPENING_LEAVES, Scan, Step};
pub use seal::{seal, seal_with, unseal};
pub use shortcuts::RelationWriter;
pub use store::Store;
pub use sweep::Sweep;
pub use table::{Table, TableId};
pub use writer::{BlockSink, MAX_OPEN_ROWS, NewRow, OwnedRow, TableWriter, WriteError};
