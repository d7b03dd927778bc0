//! Decides which networks, autnums, domains and nameservers stay when inputs overlap.
//!
//! A lookup gives the smallest range that covers the query. So records compete when they have the same
//! range, and also when a poorer record lies inside a better one. Most of that comes from statistics rows,
//! which describe the same delegations as the RIRs' databases but cut them differently.
//!
//! # Terms
//!
//! - A *source* is one body of data, and its *publisher* is the organisation behind it. An RIR's database
//!   and its statistics are two sources with one publisher.
//! - A *delegation* is a range that an RIR itself gave to a *holder*, who is the registrant in an answer.
//!   A row identifies the holder at most by an *opaque id*, a code that the holder's rows have in common.
//! - A network's [*level*](crate::registry::Level) says whether an RIR or an ISP gave it out, and whether to
//!   be handed on or used. A network whose status does not tell has no level.
//! - A record *names nobody* if it has neither a holder nor a description.
//! - The *key* of a network or autnum is its range, unless it is shadowed ([`same_range`]).
//! - A *staged* record is still encoded, and carries what the passes most often ask of it.
//! - A *card* is an entity's contact details, which an answer shows for each contact.
//!
//! # How a statistics row meets a database's record
//!
//! | The row and the record | What stays | Where |
//! | --- | --- | --- |
//! | One RIR's, on the same range | The record, with what it lacked from the row | [`statistics`] |
//! | One RIR's, and rows of one holder make up the record | The same | [`statistics`] |
//! | One RIR's, and the row spans several records | All; those that name nobody are filled | [`spanning`] |
//! | Two RIRs', on the same range | The record, which takes nothing | [`same_key`] |
//! | Two RIRs', on different ranges | Both, and neither takes anything | [`statistics`] |
//! | The record is no RIR's, on the same range | The record, but the row beats a copy | [`same_key`] |
//! | The record is no RIR's, and rows make it up | All; the rows take from the record | [`statistics`] |
//!
//! A *copy* here is a routing registry's record. Whenever one record takes from another, [`fill`] decides
//! what it gets. IANA's records lose to a row, as copies do.
//!
//! The table assumes that both are active. A row that is not active is never folded or passed down, and only
//! competes for its own range. An administrative block that would hide a row is dropped first, in pass 2,
//! unless it is a block of addresses from the row's own RIR.
//!
//! # The passes
//!
//! Networks and autnums go through these, sorted by key:
//!
//! 1. [`status::special_purpose_ranges`] notes IANA's special-purpose ranges for pass 10, before other
//!    records replace them.
//! 2. [`same_key::drop_hiding_blocks`] drops the administrative blocks that would hide an active record.
//!    The rows are then set apart from the other records.
//! 3. [`statistics::fold_rows`] needs every row, with its repeats. It removes the rows that describe a
//!    record of their own RIR.
//! 4. [`status::mark_top_blocks`] needs what pass 3 found, by position. It makes the RIRs' own blocks of
//!    addresses administrative, so that pass 8 does not take them for delegations.
//! 5. [`same_key::keep_one_per_key`] leaves one row to a range.
//! 6. [`spanning::fill_nested_rows`] gives rows without a holder that of a row around them.
//! 7. [`statistics::fill_rows_from_non_rir_records`] completes rows from a record that they make up.
//! 8. [`spanning::fill_from_rows_above`] needs the completed rows. It gives their holders to the
//!    delegations inside them. The rows then rejoin the other records.
//! 9. [`same_key::keep_one_per_key`] leaves one record to a key. Parents on their child's range stay, under
//!    keys of their own ([`same_range`]).
//! 10. [`status::mark_reserved`] marks the RIRs' records in special-purpose space.
//! 11. [`rename_collisions`](super::handles::resources::rename_collisions) needs the final records, and
//!     makes their handles unique.
//!
//! The other classes need only pass 9. [`nameservers`] are then derived from the domains that stayed, and
//! [`oversized`] objects are dropped at the very end of merging.

pub mod fill;
mod matching;
pub mod nameservers;
pub mod oversized;
pub mod same_key;
pub mod same_range;
pub mod spanning;
pub mod statistics;
pub mod status;
