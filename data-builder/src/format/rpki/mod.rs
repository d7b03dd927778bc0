//! RPKI data: signed objects, and the exports of validators. Nothing here validates a chain.

pub mod csv;
pub mod export;
pub mod found;
pub mod metadata;
mod name;
pub mod payload;
pub mod rrdp;
pub mod signed;
