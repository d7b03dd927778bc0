//! Makes the index for the search by name.
//!
//! `gather.rs` takes the names from the records as they are linked, and so after redaction. `space.rs` measures
//! the addresses by which they are ranked, and `packed.rs` keeps them until all are known. `write.rs` then
//! sorts them, and writes the two tables that `docs/search.md` describes.

mod gather;
mod packed;
mod space;
mod write;

pub use gather::{Gathered, Share};
pub use space::announced_space;
pub use write::write_name_tables;
