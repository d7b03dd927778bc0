//! What is peculiar to each RIR stands in its own file. The rest asks it the same of all five.

mod afrinic;
mod apnic;
pub mod arin;
mod facts;
mod known;
mod lacnic;
mod ripe;
mod standing;

pub use facts::Standing;
pub use known::Registry;
pub use standing::stands_in;
