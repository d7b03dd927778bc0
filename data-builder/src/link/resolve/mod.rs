//! Works out what one merged record takes from others: its parent, holder and contacts.
//!
//! The [`Linker`](super::Linker) applies these rules to one record at a time, and none of them changes the
//! merged records. Two parts are built once and shared by all threads:
//!
//! - [`entities`] has the redacted card of each entity, and the contacts that it gives to its resources.
//! - [`holdings`] collects the resources of each registrant while they are linked.
//!
//! Three are made anew for each span of records, and cache what neighbouring records share:
//!
//! - [`hierarchy`] finds the parent of a network or autnum.
//! - [`abuse`] finds the abuse contact, which may be an ancestor's.
//! - [`rpki_holders`] finds the holders of an RPKI object's resources.
//!
//! The last two must tell a holder's resource from a registry's pool, which [`holder`] does.

pub mod abuse;
pub mod entities;
pub mod hierarchy;
pub mod holder;
pub mod holdings;
pub mod rpki_holders;
