//! What one input says of one route.

use rdap_edge::resource::Range;

#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub prefix: Range,
    pub origin: u32,
    pub witness: Witness<'a>,
}

#[derive(Clone, Copy)]
pub enum Witness<'a> {
    Table {
        peers: Option<u32>,
    },
    /// The source of a route object.
    Registry(&'a str),
}
