//! Encodes values in the MaxMind DB format.
//!
//! A value is a head, which gives its type and size, and then its contents. The contents of a map or array
//! are the values that follow. A pointer can take the place of any value.

/// The type of a value, by its number in the specification.
#[derive(Clone, Copy)]
pub enum Kind {
    /// A UTF-8 string.
    Text = 2,
    /// An unsigned integer of up to 16 bits.
    U16 = 5,
    /// An unsigned integer of up to 32 bits.
    U32 = 6,
    /// Pairs of a key and a value.
    Map = 7,
    /// An unsigned integer of up to 64 bits.
    U64 = 9,
    /// A list of values.
    Array = 11,
}

/// The type bits of a pointer's first byte.
const POINTER: u8 = 1 << 5;

/// Appends the head of a value. `size` counts its bytes, pairs or elements, and must be within the format's
/// limit of about 16 million.
pub fn put_head(out: &mut Vec<u8>, kind: Kind, size: usize) {
    let (short, rest, rest_bytes) = match size {
        ..29 => (size as u8, 0, 0),
        29..285 => (29, size - 29, 1),
        285..65_821 => (30, size - 285, 2),
        _ => (31, size - 65_821, 3),
    };
    match kind as u8 {
        number @ ..8 => out.push(number << 5 | short),
        number => out.extend([short, number - 7]),
    }
    out.extend(&(rest as u32).to_be_bytes()[4 - rest_bytes..]);
}

/// Appends a string.
pub fn put_text(out: &mut Vec<u8>, text: &str) {
    put_head(out, Kind::Text, text.len());
    out.extend(text.as_bytes());
}

/// Appends an unsigned integer, without its leading zero bytes.
pub fn put_number(out: &mut Vec<u8>, kind: Kind, number: u64) {
    let bytes = &number.to_be_bytes()[number.leading_zeros() as usize / 8..];
    put_head(out, kind, bytes.len());
    out.extend(bytes);
}

/// Appends a pointer to an offset in the data section, in the shortest of the four sizes that reaches it.
pub fn put_pointer(out: &mut Vec<u8>, offset: u32) {
    let (size, value) = match offset {
        ..2048 => (0, offset),
        2048..526_336 => (1, offset - 2048),
        526_336..134_744_064 => (2, offset - 526_336),
        _ => (3, offset),
    };
    let high = value.checked_shr(8 * (u32::from(size) + 1)).unwrap_or(0) as u8;
    out.push(POINTER | size << 3 | high);
    out.extend(&value.to_be_bytes()[3 - usize::from(size)..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_those_of_the_specifications_examples() {
        for (size, expected) in [
            (28, &[0b0101_1100][..]),
            (80, &[0b0101_1101, 0b0011_0011]),
            (13_392, &[0b0101_1110, 0b0011_0011, 0b0011_0011]),
            (3_421_264, &[0b0101_1111, 0b0011_0011, 0b0011_0011, 0b0011_0011]),
        ] {
            let mut head = Vec::new();
            put_head(&mut head, Kind::Text, size);
            assert_eq!(head, expected);
        }
    }

    #[test]
    fn each_size_of_pointer_starts_and_ends_where_the_specification_says() {
        for (offset, expected) in [
            (2047, &[0x27, 0xff][..]),
            (2048, &[0x28, 0, 0]),
            (526_335, &[0x2f, 0xff, 0xff]),
            (526_336, &[0x30, 0, 0, 0]),
            (526_336 + (1 << 27) - 1, &[0x37, 0xff, 0xff, 0xff]),
            (526_336 + (1 << 27), &[0x38, 0x08, 0x08, 0x08, 0]),
        ] {
            let mut pointer = Vec::new();
            put_pointer(&mut pointer, offset);
            assert_eq!(pointer, expected);
        }
    }
}
