//! How much a record is worth beside another of the same object.

use rdap_edge::record::{Body, Record, Registration};

use crate::registry::Standing;

/// Of two records with one key, the higher rank wins, and among equals the later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// Says by its name that it stands for another registry's space.
    Placeholder,
    Iana,
    SpecialPurpose,
    /// A reverse zone that a network delegates. The network with the longest prefix wins.
    Delegated(u8),
    /// A statistics row, or what one record says about another object.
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

impl Ranked {
    /// A network or autnum from a registry's database.
    pub fn registration(registration: Registration, standing: Standing, source: &str) -> Ranked {
        Ranked {
            record: Record { status: standing.status, ..Record::new(Body::of(registration), source) },
            rank: if standing.is_placeholder { Rank::Placeholder } else { Rank::Full },
        }
    }
}
