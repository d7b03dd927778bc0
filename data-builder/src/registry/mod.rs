//! What is peculiar to each RIR stands in its own file. The rest asks it the same of all five.

mod afrinic;
mod apnic;
pub mod arin;
mod facts;
mod implied_status;
mod known;
mod lacnic;
mod ripe;
mod sources;

pub use facts::{Filler, Level};
pub use implied_status::{ImpliedStatus, is_top_block_size};
pub use known::Registry;
pub use sources::{Lineage, Publisher, Role, Source, is_own_maintainer};
