//! The versions of the snapshot format.

/// A version of the format. All versions share their envelope, blocks, keys and masks, and differ in how
/// values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// The first format, whose values are positional. It is still read, but no longer written.
    One = 1,
    /// The current format, with numbered members and named tables.
    #[default]
    Two = 2,
}

impl Format {
    /// Returns the number by which manifests and catalogs state the format.
    pub fn number(self) -> u64 {
        self as u64
    }

    /// Returns the format with this number, or `None` if this release does not know it.
    pub fn numbered(number: u64) -> Option<Format> {
        [Format::One, Format::Two].into_iter().find(|format| format.number() == number)
    }

    /// Returns whether the format tells a maintainer from an organisation, and filler from an e-mail
    /// address. Format 1 does neither.
    pub fn classifies_contacts(self) -> bool {
        self > Format::One
    }

    /// Returns the advice to show an operator whose snapshot has this format, if it is out of date.
    pub fn advice(self) -> Option<&'static str> {
        (self == Format::One).then_some(
            "This snapshot has format 1, and lacks what later releases record. Rebuild it with `rdap-edge build`.",
        )
    }
}
