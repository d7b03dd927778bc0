//! Numbered members: how format 2 stores every record, index entry and catalog.
//!
//! The bytes follow the wire format of Protocol Buffers. A reader passes over a number that it does
//! not know, and an absent member is zero or empty. So a member can be added at any time, but its
//! number must never be used for anything else.
//!
//! A schema compiler would need a second set of types, and a copy of each record between the two.

const NUMBER: u64 = 0;
const FIXED_64: u64 = 1;
const BYTES: u64 = 2;
const FIXED_32: u64 = 5;

/// A member as it is stored.
#[derive(Clone, Copy)]
pub enum Raw<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

impl<'a> Raw<'a> {
    pub fn number(self) -> Option<u64> {
        if let Raw::Number(number) = self { Some(number) } else { None }
    }

    pub fn bytes(self) -> Option<&'a [u8]> {
        if let Raw::Bytes(bytes) = self { Some(bytes) } else { None }
    }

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
    fn write_members(&self, out: &mut Vec<u8>);
    /// `None` if a known member is malformed.
    fn read_member(&mut self, number: u64, raw: Raw) -> Option<()>;
}

/// One value: a number, a string or a message.
pub trait Value: Sized {
    fn write(&self, number: u64, out: &mut Vec<u8>);
    fn read(raw: Raw) -> Option<Self>;
}

/// A field of a message: a value, an optional one, or a list of them.
pub trait Member {
    fn write_member(&self, number: u64, out: &mut Vec<u8>);
    fn absorb(&mut self, raw: Raw) -> Option<()>;
}

/// `message!(Type { 1: field, 2: other.part })`. Fields that are not listed are not stored.
macro_rules! message {
    ($type:ty { $($number:literal: $($field:ident).+),* $(,)? }) => {
        impl $crate::wire::Message for $type {
            fn write_members(&self, out: &mut Vec<u8>) {
                $($crate::wire::Member::write_member(&self.$($field).+, $number, out);)*
            }

            #[deny(unreachable_patterns)]
            fn read_member(&mut self, number: u64, raw: $crate::wire::Raw) -> Option<()> {
                match number {
                    $($number => $crate::wire::Member::absorb(&mut self.$($field).+, raw),)*
                    _ => Some(()),
                }
            }
        }
    };
}
pub(crate) use message;

pub fn encode(message: &impl Message) -> Vec<u8> {
    let mut out = Vec::new();
    message.write_members(&mut out);
    out
}

pub fn decode<T: Message + Default>(bytes: &[u8]) -> Option<T> {
    let mut message = T::default();
    each_member(bytes, &mut |number, raw| message.read_member(number, raw))?;
    Some(message)
}

pub fn each_member<'a>(mut rest: &'a [u8], take: &mut dyn FnMut(u64, Raw<'a>) -> Option<()>) -> Option<()> {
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
        take(tag >> 3, raw)?;
    }
    Some(())
}

/// Writes a member whose bytes `members` appends.
pub fn write_nested(number: u64, out: &mut Vec<u8>, members: impl FnOnce(&mut Vec<u8>)) {
    // Most lengths fit one byte, so only the others move what was written.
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

#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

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

    fn absorb(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| *self = value)
    }
}

impl<T: Value> Member for Option<T> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(number, out));
    }

    fn absorb(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| *self = Some(value))
    }
}

impl<T: Value> Member for Vec<T> {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(number, out));
    }

    fn absorb(&mut self, raw: Raw) -> Option<()> {
        T::read(raw).map(|value| self.push(value))
    }
}

/// No [`Value`], so that `Vec<u8>` can be bytes rather than a list.
impl Member for u8 {
    fn write_member(&self, number: u64, out: &mut Vec<u8>) {
        u64::from(*self).write_member(number, out);
    }

    fn absorb(&mut self, raw: Raw) -> Option<()> {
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

/// `stored_as!(Type, |value| raw, |raw| value)`: a [`Value`] that is one number or string of bytes.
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
