//! What is peculiar to each RIR stands in its own file. The rest asks it the same of all five.

mod afrinic;
mod apnic;
pub mod arin;
mod facts;
mod known;
mod lacnic;
mod ripe;
mod sources;
mod standing;

pub use facts::{Filler, Level};
pub use known::Registry;
pub use sources::{Lineage, Publisher, Role, Source, is_own_maintainer};
pub use standing::{Standing, is_top_block_size};
