//! Messages of numbered members: the encoding in which format 2 stores records, index rows and catalogs.
//!
//! The bytes follow the wire format of Protocol Buffers. Each member is a tag, which holds its number and
//! its wire type, and then a varint or a length and that many bytes. A reader passes over a number that
//! it does not know, and an absent member is zero or empty. So a member can be added at any time, but its
//! number must never be used for anything else.
//!
//! ```text
//! message!(Run { 1: table, 2: length });
//!
//! Run { table: 3, length: 50 }   08 03 10 32
//! Run { table: 0, length: 50 }   10 32
//! ```
//!
//! Three traits fit together. A [`Message`] is a struct whose fields have numbers. Each such field is a
//! [`Member`], which holds no, one or many [`Value`]s. A value is a number, a string of bytes, or another
//! message. [`message!`] and [`stored_as!`] implement the traits for the crate's own types, since a
//! schema compiler would need a second set of types, and a copy of each record between the two.

// The wire types, which are the low three bits of a tag. The fixed ones are read, but never written.
const NUMBER: u64 = 0;
const FIXED_64: u64 = 1;
const BYTES: u64 = 2;
const FIXED_32: u64 = 5;

/// A stored value whose type is not known yet.
#[derive(Clone, Copy)]
pub enum Raw<'a> {
    /// A varint.
    Number(u64),
    /// A string, a nested message, or any other bytes.
    Bytes(&'a [u8]),
}

impl<'a> Raw<'a> {
    /// Returns the number, or `None` if bytes were stored.
    pub fn number(self) -> Option<u64> {
        if let Raw::Number(number) = self { Some(number) } else { None }
    }

    /// Returns the bytes, or `None` if a number was stored.
    pub fn bytes(self) -> Option<&'a [u8]> {
        if let Raw::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    /// Appends this value to `out`, as the member with that number.
    #[inline]
    pub fn write(self, number: u64, out: &mut Vec<u8>) {
        match self {
            Raw::Number(value) => {
                put_varint(out, number << 3 | NUMBER);
                put_varint(out, value);
            }
            Raw::Bytes(bytes) => {
                put_varint(out, number << 3 | BYTES);
                put_varint(out, bytes.len() as u64);
                out.extend_from_slice(bytes);
            }
        }
    }
}

/// A type with numbered members. [`message!`] implements it.
pub trait Message {
    /// Appends all members to `out`, without a tag or length around them.
    fn write_members(&self, out: &mut Vec<u8>);
    /// Reads one stored value into the field with that number, or passes over it if there is no such
    /// field. Returns `None` if a known member is malformed.
    fn read_member(&mut self, number: u64, raw: Raw) -> Option<()>;
}

/// A type that is stored as one number, string of bytes or nested message.
pub trait Value: Sized {
    /// Appends the value to `out` as the member with that number, even if it is zero or empty.
    fn write(&self, number: u64, out: &mut Vec<u8>);
    /// Decodes a value. Returns `None` if it has the wrong wire type, or is not valid for this type.
    fn read(raw: Raw) -> Option<Self>;
}

/// A field of a message: a value, an optional one, or a list of them.
pub trait Member {
    /// Appends the field to `out` under its number. A plain value is left out if it is zero or empty, and
    /// a list repeats the number for each item.
    fn write_member(&self, number: u64, out: &mut Vec<u8>);
    /// Takes in one stored value: a list appends it, and any other field is replaced. Returns `None` if
    /// the value is malformed.
    fn merge_from(&mut self, raw: Raw) -> Option<()>;
}

/// Implements [`Message`] for a struct, as in `message!(Type { 1: field, 2: other.part })`. Fields that
/// are not listed are not stored.
macro_rules! message {
    ($type:ty { $($number:literal: $($field:ident).+),* $(,)? }) => {
        impl $crate::wire::Message for $type {
            fn write_members(&self, out: &mut Vec<u8>) {
                $($crate::wire::Member::write_member(&self.$($field).+, $number, out);)*
            }

            #[deny(unreachable_patterns)]
            fn read_member(&mut self, number: u64, raw: $crate::wire::Raw) -> Option<()> {
                match number {
                    $($number => $crate::wire::Member::merge_from(&mut self.$($field).+, raw),)*
                    _ => Some(()),
                }
            }
        }
    };
}
pub(crate) use message;

/// Returns the bytes of a message.
pub fn encode(message: &impl Message) -> Vec<u8> {
    let mut out = Vec::new();
    message.write_members(&mut out);
    out
}

/// Decodes a message, whose absent members keep their defaults. Returns `None` if it is malformed.
pub fn decode<T: Message + Default>(bytes: &[u8]) -> Option<T> {
    let mut message = T::default();
    each_member(bytes, &mut |number, raw| message.read_member(number, raw))?;
    Some(message)
}

/// Calls `visit` with the number and value of each stored member. Stops and returns `None` if the bytes
/// are malformed, or if `visit` returns `None`.
pub fn each_member<'a>(mut rest: &'a [u8], visit: &mut dyn FnMut(u64, Raw<'a>) -> Option<()>) -> Option<()> {
    while !rest.is_empty() {
        let tag = take_varint(&mut rest)?;
        let raw = match tag & 7 {
            NUMBER => Raw::Number(take_varint(&mut rest)?),
            BYTES => {
                let length = usize::try_from(take_varint(&mut rest)?).ok()?;
                Raw::Bytes(rest.split_off(..length)?)
            }
            FIXED_64 => Raw::Bytes(rest.split_off(..8)?),
            FIXED_32 => Raw::Bytes(rest.split_off(..4)?),
            _ => return None,
        };
        visit(tag >> 3, raw)?;
    }
    Some(())
}

/// Writes a nested message as the member with that number. `members` appends its contents.
pub fn write_nested(number: u64, out: &mut Vec<u8>, members: impl FnOnce(&mut Vec<u8>)) {
    // The length is not known yet, so one byte is reserved for it. That is enough for most messages, and
    // only longer ones have to be moved.
    Raw::Bytes(&[]).write(number, out);
    let start = out.len();
    members(out);
    match out.len() - start {
        length @ ..0x80 => out[start - 1] = length as u8,
        length => {
            let end = out.len();
            put_varint(out, length as u64);
            let length_bytes = out.len() - end;
            out[start..].rotate_right(length_bytes);
            out.remove(start - 1);
        }
    }
}

/// Appends a number in LEB128: seven bits to a byte, lowest first.
#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Reads a LEB128 number off the front of `rest`. Returns `None` if it is cut short or over ten bytes
/// long.
#[inline]
pub fn take_varint(rest: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *rest.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

impl<T: Value> Member for T {
    #[inline]
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        let start = out.len();
        self.write(number, out);
        // Zero and empty are both a tag and one zero byte.
        let mut written = &out[start..];
        if take_varint(&mut written).is_some() && written == [0] {
            out.truncate(start);
        }
    }

    fn merge_from(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| *self = value)
    }
}

impl<T: Value> Member for Option<T> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(number, out));
    }

    fn merge_from(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| *self = Some(value))
    }
}

impl<T: Value> Member for Vec<T> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(number, out));
    }

    fn merge_from(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| self.push(value))
    }
}

/// `u8` is not a [`Value`], so that `Vec<u8>` can be stored as bytes rather than as a list of numbers.
impl Member for u8 {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        u64::from(*self).write_member(number, out);
    }

    fn merge_from(&mut self, raw: Raw) -> Option<()> {
        raw.number()?.try_into().ok().map(|value| *self = value)
    }
}

impl<T: Message + Default> Value for T {
    fn write(&self, number: u64, out: &mut Vec<u8>) {
        write_nested(number, out, |out| self.write_members(out));
    }

    fn read(raw: Raw) -> Option<T> {
        decode(raw.bytes()?)
    }
}

/// Implements [`Value`] for a type that is stored as one number or string of bytes, as in
/// `stored_as!(Type, |value| raw, |raw| value)`. The first expression gives a [`Raw`], and the second
/// gives `None` for a malformed value.
macro_rules! stored_as {
    ($type:ty, |$value:ident| $write:expr, |$raw:ident| $read:expr) => {
        impl $crate::wire::Value for $type {
            #[inline]
            fn write(&self, number: u64, out: &mut Vec<u8>) {
                let $value = self;
                $crate::wire::Raw::write($write, number, out);
            }

            fn read($raw: $crate::wire::Raw) -> Option<$type> {
                $read
            }
        }
    };
}
pub(crate) use stored_as;

stored_as!(bool, |value| Raw::Number((*value).into()), |raw| Some(raw.number()? != 0));
stored_as!(u16, |value| Raw::Number((*value).into()), |raw| raw.number()?.try_into().ok());
stored_as!(u32, |value| Raw::Number((*value).into()), |raw| raw.number()?.try_into().ok());
stored_as!(u64, |value| Raw::Number(*value), |raw| raw.number());
stored_as!(i64, |value| Raw::Number(value.cast_unsigned()), |raw| Some(raw.number()?.cast_signed()));
stored_as!(Vec<u8>, |value| Raw::Bytes(value), |raw| Some(raw.bytes()?.to_vec()));
stored_as!(String, |value| Raw::Bytes(value.as_bytes()), |raw| Some(
    str::from_utf8(raw.bytes()?).ok()?.to_owned()
));
