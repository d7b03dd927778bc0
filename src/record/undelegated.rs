//! Ranges that a source lists as nobody's. They are no RDAP objects, and have a table of their own.
//!
//! Without them, free space would look the same as space whose registry the mirror does not have.

use crate::resource::Range;
use crate::wire::{self, Raw, message, stored_as};

/// A range that is free, or set aside for a special purpose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Undelegated {
    /// The addresses or AS numbers. They are stored in the key.
    pub range: Range,
    /// Why nobody holds them.
    pub reason: UndelegatedReason,
    /// The name of the source that says so.
    pub source: String,
}

message!(Undelegated { 1: reason, 2: source });

/// Why nobody holds a range. Of two reasons for one range, the later here is the more specific.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum UndelegatedReason {
    /// IANA or an RIR has not handed it out yet.
    #[default]
    Unallocated = 0,
    /// It has a special purpose that gives it no meaning on the Internet, as private addresses have.
    LocalUse = 1,
    /// It has a special purpose for which it may be routed on the Internet, as AS112's addresses have.
    GlobalUse = 2,
}

stored_as!(UndelegatedReason, |reason| Raw::Number(*reason as u64), |raw| {
    let number = raw.number()?;
    // A reason of a later release claims the least: the range is special, and keeps its routes.
    Some(
        UndelegatedReason::ALL
            .into_iter()
            .find(|&reason| reason as u64 == number)
            .unwrap_or(UndelegatedReason::GlobalUse),
    )
});

impl UndelegatedReason {
    /// Every reason.
    pub const ALL: [UndelegatedReason; 3] =
        [UndelegatedReason::Unallocated, UndelegatedReason::LocalUse, UndelegatedReason::GlobalUse];

    /// Returns the word for the reason in an export.
    pub fn name(self) -> &'static str {
        match self {
            UndelegatedReason::Unallocated => "unallocated",
            UndelegatedReason::LocalUse => "local-use",
            UndelegatedReason::GlobalUse => "global-use",
        }
    }
}

impl Undelegated {
    /// Returns the value of the range's row.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads a range from its row, or returns `None` if that is malformed.
    pub fn decode(key: &[u8], value: &[u8]) -> Option<Undelegated> {
        Some(Undelegated { range: Range::from_key(key)?, ..wire::decode(value)? })
    }
}
