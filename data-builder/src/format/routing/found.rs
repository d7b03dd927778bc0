//! What one input says of one route.

use rdap_edge::resource::Range;

#[derive(Clone, Copy)]
pub struct ObservedRoute<'a> {
    pub prefix: Range,
    pub origin: u32,
    pub seen_in: SeenIn<'a>,
}

#[derive(Clone, Copy)]
pub enum SeenIn<'a> {
    Table {
        peers: Option<u32>,
    },
    /// The source of a route object.
    Registry(&'a str),
}
