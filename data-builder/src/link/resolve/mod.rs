//! Works out what one merged record takes from others: its parent, holder and contacts.

pub mod abuse;
pub mod entities;
pub mod hierarchy;
pub mod holdings;
pub mod rpki_holders;
