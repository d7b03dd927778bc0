//! RPSL, as RIPE, APNIC and AFRINIC dump it. Dialects add to it in modules of their own.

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
