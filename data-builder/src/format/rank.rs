//! The order of precedence among records that describe the same object.
//!
//! Several inputs may describe one network: an RIR's database, its statistics and a routing registry,
//! say. A reader gives each record a [`Rank`], and the linking stage uses it to choose among them.
//! "Several inputs" in `docs/inputs.md` has the rules.

use rdap_edge::record::Record;

/// The precedence of a record, from lowest to highest. Of two records with one key, the higher rank wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// An RIR's note that space is reserved, which only repeats what IANA's registries say.
    ReservationNote,
    /// An entry in IANA's registries of address space and AS numbers, or a statistics row of IANA's.
    Iana,
    /// An entry in one of IANA's special-purpose registries.
    SpecialPurpose,
    /// A reverse zone that was derived from the nameservers on a network. The number grows as the network
    /// gets smaller, so that the most specific network wins.
    DerivedZone(u8),
    /// A copy in a routing registry, where anyone may enter anything.
    RoutingRegistry,
    /// A row of an RIR's statistics file, or the holder that the row implies.
    Statistics,
    /// An object as another record describes it, such as an entity nested in an RDAP answer.
    Partial,
    /// An RPSL maintainer. RPSL keeps maintainers' names apart from contacts' handles, so a contact may
    /// have the same handle and be another object.
    Maintainer,
    /// An object's own record in a registry's database.
    Full,
}

/// A record with its rank, on its way from a reader to the sink.
pub struct Ranked {
    /// The record that was read.
    pub record: Record,
    /// Its precedence over other records of the same object.
    pub rank: Rank,
}
