//! The flags of a row.

use crate::record::{ClassSet, Statuses};

/// An index entry has the union of its subtree's, so scans skip what cannot match.
///
/// Rows with ranges carry their statuses, postings by contact their roles, and the rest their
/// related classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mask(pub u64);

impl Mask {
    /// Relations without a status see the row.
    pub const VISIBLE: Mask = Mask(1);
    /// A further range of an RPKI object: the value names the object's own row.
    pub const POINTER: Mask = Mask(2);

    /// A posting whose value is its entity's [`OtherTerms`](crate::snapshot::OtherTerms).
    pub const HAS_OTHER_TERMS: Mask = Mask(1);

    pub fn statuses(statuses: Statuses) -> Mask {
        Mask(statuses.0 << 2)
    }

    /// Of a row with a range.
    pub(in crate::snapshot) fn status_bits(self) -> u64 {
        self.0 >> 2
    }

    /// The rows that a relation sees.
    pub fn view(status: Option<Statuses>) -> Mask {
        status.map_or(Mask::VISIBLE, Mask::statuses)
    }

    pub fn related(classes: ClassSet) -> Mask {
        Mask(u64::from(classes.0) << 2)
    }

    pub fn meets(self, other: Mask) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Mask {
    type Output = Mask;

    fn bitor(self, other: Mask) -> Mask {
        Mask(self.0 | other.0)
    }
}
