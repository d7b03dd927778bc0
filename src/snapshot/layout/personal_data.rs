//! What a build was told to keep of individuals, as its catalog records it. No answer depends on this.
//! `publish` compares it with that of the live generation.

use crate::wire::{Raw, stored_as};

/// How much a snapshot keeps of an individual. A greater value keeps more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PersonalData {
    /// The handle alone.
    Nothing = 1,
    /// The handle and the name.
    #[default]
    Names = 2,
    /// All that the source has.
    All = 3,
}

// A setting of a later release is read as the strictest, so that replacing it needs the operator's consent.
stored_as!(PersonalData, |kept| Raw::Number(*kept as u64), |raw| Some(match raw.number()? {
    3 => PersonalData::All,
    2 => PersonalData::Names,
    _ => PersonalData::Nothing,
}));
