//! The readers of RPSL (RFC 2622), the format in which RIPE, APNIC, AFRINIC and routing registries dump
//! their databases.
//!
//! An object is a paragraph of `name: value` attributes. The first gives the object's class and key:
//!
//! ```text
//! inetnum: 192.0.2.0 - 192.0.2.255
//! netname: EXAMPLE-NET
//! admin-c: EX1-TEST
//! source:  TEST
//! ```
//!
//! [`text`] reads a dump of such paragraphs, and [`nrtm`] a snapshot that wraps them in JSON. Both pass
//! each object to [`object`], which reads the attributes that all classes share, and leaves the others to
//! [`resource`], [`entity`], [`dns`] or [`route`]. [`lacnic`] and [`dn42`] add what those two dialects
//! have.

mod dn42;
mod dns;
mod entity;
mod lacnic;
pub mod nrtm;
mod object;
mod resource;
mod route;
pub mod text;
mod token;

#[cfg(test)]
mod tests;
