//! Cuts sorted rows into the blocks of a table.

pub(super) mod shortcuts;
mod siblings;
pub(super) mod table_writer;
