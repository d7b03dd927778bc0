//! Masks: the flags by which a scan filters rows without decoding them.
//!
//! A row of an index block has the union of all masks in its subtree. So a scan for reserved networks
//! does not read a subtree whose mask lacks the bit of `reserved`.
//!
//! The meaning of the bits depends on the table:
//!
//! | Rows | Bit 0 | Bit 1 | Bits 2 and up |
//! | --- | --- | --- | --- |
//! | Entities | Visible | | The classes that name the entity |
//! | Other records | Visible | Pointer | Statuses |
//! | Postings | Has other terms | | Related classes |
//!
//! Postings by contact are the exception: their masks hold the contact's roles.

use crate::record::{ClassSet, Statuses};

/// The flags of a row, as a set of bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mask(pub u64);

impl Mask {
    /// Marks a row that a relation search without a status finds. A shadowed record lacks it.
    pub const VISIBLE: Mask = Mask(1);
    /// Marks a further range of an RPKI object. The row's value names the object's own row.
    pub const POINTER: Mask = Mask(2);

    /// Marks a posting whose value is its entity's [`OtherTerms`](crate::snapshot::OtherTerms).
    pub const HAS_OTHER_TERMS: Mask = Mask(1);

    /// Returns the bits that stand for these statuses.
    pub fn statuses(statuses: Statuses) -> Mask {
        Mask(statuses.0 << 2)
    }

    /// Undoes [`Mask::statuses`]. The mask must be that of a row with a range.
    pub(in crate::snapshot) fn status_bits(self) -> u64 {
        self.0 >> 2
    }

    /// Returns the mask that selects the rows which a relation search sees, with or without a status.
    pub fn view(status: Option<Statuses>) -> Mask {
        status.map_or(Mask::VISIBLE, Mask::statuses)
    }

    /// Returns the bits that stand for these related classes.
    pub fn related(classes: ClassSet) -> Mask {
        Mask(u64::from(classes.0) << 2)
    }

    /// Returns whether the two masks have any bit in common.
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
