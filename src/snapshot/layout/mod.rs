//! The bytes of a snapshot, and the types that they decode to. Reading and writing share these.
//!
//! From the outside in: a [`store`] holds the [`manifest`] and many compressed values, each in an
//! [`envelope`] and named by an [`id`]. Such a value is a [`catalog`], which lists each [`table`], or a
//! [`block`] of one table. [`row`] and [`mask`] say what the rows of a block mean, and [`decode`] reads
//! their values in either version of the [`mod@format`].

pub(super) mod block;
pub(super) mod catalog;
mod decode;
pub(super) mod envelope;
pub(super) mod error;
pub(super) mod format;
mod format1;
pub(super) mod id;
pub(super) mod location;
pub(super) mod manifest;
pub(super) mod mask;
pub(super) mod named;
pub(super) mod personal_data;
pub(super) mod routing;
pub(super) mod row;
pub(super) mod source;
pub(super) mod store;
pub(super) mod table;
pub(super) mod table_id;
