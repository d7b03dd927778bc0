//! Turns sorted rows into the blocks of tables.
//!
//! [`table_writer`] writes any one table. [`shortcuts`] uses it to write the records of a class with
//! relations, and the extra tables that make `rdap-down` fast. [`siblings`] chooses which records those
//! tables copy.
//!
//! Nothing here touches a file. Finished blocks go to a [`BlockSink`](table_writer::BlockSink).

pub(super) mod shortcuts;
mod siblings;
pub(super) mod table_writer;
