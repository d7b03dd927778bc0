//! The snapshot format, and reading it through a cache. `docs/format.md` gives the layout.
//!
//! ```text
//! current -> catalog -> index blocks -> leaf blocks
//! ```
//!
//! Every table is a static B-tree of rows with byte keys, and its root lies inside the catalog.
//! All values but `current` are named after their content and checked when read.

mod block;
mod cache;
mod catalog;
mod error;
mod manifest;
mod reader;
mod row;
mod scan;
mod seal;
mod writer;

#[cfg(test)]
pub(crate) mod tests;

pub use block::{Block, Section};
pub use cache::Cache;
pub use catalog::{Catalog, Delegation, Source, Table, TableId};
pub use error::Error;
pub use manifest::{FORMAT, MANIFEST_KEY, Manifest};
pub(crate) use reader::PARALLEL_READS;
pub use reader::{Object, Reader};
pub use row::{Child, Mask, Posting, Row, Summary};
pub use scan::{Scan, Step};
pub use seal::{BlockId, seal, unseal};
pub use writer::{BlockSink, NewRow, TableWriter, WriteError};

/// Where a snapshot is kept: Workers KV, a directory, or anything else with keys and values.
pub trait Store {
    /// The value of a key, or `None` if the store has none.
    fn get(&self, key: &str) -> impl Future<Output = std::io::Result<Option<Vec<u8>>>>;
}
