//! The versions of the snapshot format.

/// Formats share their envelope, blocks, keys and masks, and differ in how values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// Positional values. It is read, and no longer written.
    One = 1,
    /// Numbered members and named tables.
    #[default]
    Two = 2,
}

impl Format {
    pub fn number(self) -> u64 {
        self as u64
    }

    pub fn numbered(number: u64) -> Option<Format> {
        [Format::One, Format::Two].into_iter().find(|format| format.number() == number)
    }

    /// Format 1 does not tell a maintainer from an organisation, nor filler from an e-mail address.
    pub fn classifies_contacts(self) -> bool {
        self > Format::One
    }

    /// What an operator should know about a snapshot of this format.
    pub fn advice(self) -> Option<&'static str> {
        (self == Format::One).then_some(
            "This snapshot has format 1, and lacks what later releases record. Rebuild it with `rdap-edge build`.",
        )
    }
}
