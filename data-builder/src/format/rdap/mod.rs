//! The readers of RDAP JSON (RFC 9083): saved answers of RDAP servers, and Bulk RDAP files.
//!
//! [`answer`] reads single objects, search results and errors, and [`bulk`] reads the objects that follow
//! Bulk RDAP's metadata. Both pass each object to [`object`], which works out its [`context`] and keeps
//! it with the objects nested in it. [`members`] makes the record, with the help of [`entity`], [`dns`]
//! and [`rpki`] for those classes.
//!
//! `rdap-edge export` writes Bulk RDAP too, and an export must build the same snapshot again. So the
//! rules that guess at what another server meant are not applied to an export: see [`context::Author`].

pub mod answer;
pub mod bulk;
mod context;
mod dns;
mod entity;
mod inferred;
mod members;
mod object;
mod rpki;

#[cfg(test)]
mod tests;
