//! Keeps named objects encoded and end to end, because millions of them wait while a build's memory peaks.

use rdap_edge::snapshot::Named;

/// The bytes before each object: the lengths of its place and of its value, as two `u16`.
const HEAD_BYTES: usize = 4;

/// Some named objects, in the order in which they were added.
#[derive(Default)]
pub struct Packed {
    bytes: Vec<u8>,
}

/// One object of a [`Packed`].
#[derive(Clone, Copy)]
pub struct Encoded<'a> {
    /// The head, the place and the value.
    bytes: &'a [u8],
}

impl Packed {
    /// Adds an object. Its name is clipped, and the limits on handles keep the rest far below 64 KiB.
    pub fn push(&mut self, named: &Named) {
        let (place, value) = (named.place(), named.encode());
        if let (Ok(place_length), Ok(value_length)) = (u16::try_from(place.len()), u16::try_from(value.len()))
        {
            self.bytes.extend(place_length.to_le_bytes());
            self.bytes.extend(value_length.to_le_bytes());
            self.bytes.extend(place);
            self.bytes.extend(value);
        }
    }

    /// Gives back the memory that was reserved for further objects.
    pub fn shrunk(mut self) -> Packed {
        self.bytes.shrink_to_fit();
        self
    }

    /// Returns each object.
    pub fn iter(&self) -> impl Iterator<Item = Encoded<'_>> {
        let mut rest = &self.bytes[..];
        std::iter::from_fn(move || {
            let &[a, b, c, d] = rest.first_chunk::<HEAD_BYTES>()?;
            let length = usize::from(u16::from_le_bytes([a, b])) + usize::from(u16::from_le_bytes([c, d]));
            Some(Encoded { bytes: rest.split_off(..HEAD_BYTES + length)? })
        })
    }
}

impl<'a> Encoded<'a> {
    fn place_end(self) -> usize {
        HEAD_BYTES + usize::from(u16::from_le_bytes([self.bytes[0], self.bytes[1]]))
    }

    /// Returns the object's [place](Named::place).
    pub fn place(self) -> &'a [u8] {
        &self.bytes[HEAD_BYTES..self.place_end()]
    }

    /// Returns the value of the object's rows.
    pub fn value(self) -> &'a [u8] {
        &self.bytes[self.place_end()..]
    }

    /// Returns about the bytes that a row of the object takes, without its word.
    pub fn row_bytes(self) -> usize {
        self.bytes.len()
    }
}
