//! Empties the records that the operator's `withhold` list stands for.
//!
//! [`list`] resolves the entries, [`select`] finds the records that they reach, and [`empty`] says what those
//! keep. [`Withholding`] runs these twice. Before the records are merged it sees every copy, and so learns
//! the names and contacts of those that are about to be replaced. Afterwards it empties the records that
//! stayed, before anything is inferred or inherited from them.

mod empty;

mod list;

mod select;

mod cards;

mod passes;

pub use cards::RemovedCard;
pub use empty::empty;
pub use passes::{Outcome, Removed, Withholding};
