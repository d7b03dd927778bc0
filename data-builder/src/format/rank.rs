//! How much a record is worth beside another of the same object.

use rdap_edge::record::Record;

/// Of two records with one key, the higher rank wins, and among equals the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// An RIR's note of what IANA's registries say.
    Note,
    Iana,
    SpecialPurpose,
    /// A reverse zone that a network delegates. The network with the longest prefix wins.
    Delegated(u8),
    /// From a routing registry, where anyone may enter anything.
    RoutingRegistry,
    Statistics,
    /// What one record says about another object.
    Partial,
    /// An RPSL maintainer. Its name may also be a contact's handle, since RPSL keeps the two apart.
    Maintainer,
    Full,
}

/// A record as a reader hands it over.
pub struct Ranked {
    pub record: Record,
    pub rank: Rank,
}
