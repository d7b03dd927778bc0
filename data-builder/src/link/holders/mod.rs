//! Works out who the opaque ids of statistics files stand for.
//!
//! A row says only that 192.0.2.0/24 belongs to the id `H1`. Other rows may say that AS64496 does too, and a
//! list of AS names may say whose that is. This stage draws that conclusion where it is safe:
//!
//! 1. [`ids`] groups the rows by their holder, before any row is merged away. It gives a holder a lasting
//!    handle where the registry changes its ids, and removes the ids that [`pooled`] finds to stand for many
//!    organisations.
//! 2. [`naming`] gives each holder that remains the name of one of its AS numbers, once those have their final
//!    names.

pub mod ids;
pub mod naming;
mod pooled;
