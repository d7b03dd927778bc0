//! What the readers of BGP tables and route objects hand to the sink.

use rdap_edge::resource::Range;

/// What one input says of one route. Linking merges all observations of the same prefix and origin.
#[derive(Clone, Copy)]
pub struct ObservedRoute<'a> {
    /// The prefix that is announced or registered.
    pub prefix: Range,
    /// The AS that originates the prefix.
    pub origin: u32,
    /// The kind of input that has the route.
    pub seen_in: SeenIn<'a>,
}

/// Where a route was observed. A table says who does announce a prefix, and a route object only who intends
/// to.
#[derive(Clone, Copy)]
pub enum SeenIn<'a> {
    /// The route is in a BGP table.
    Table {
        /// How many of the collector's peers saw the route, if the table says so.
        peers: Option<u32>,
    },
    /// The route is in a BGP table that counts no peers, but ranks another origin of the prefix above it.
    TableAsLesserOrigin,
    /// The route has a route object in the routing registry of this name.
    Registry(&'a str),
}
