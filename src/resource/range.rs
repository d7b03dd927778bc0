//! Closed intervals in one number space, and the keys that sort them in a table.
//!
//! A range's key is the byte of its space, its first value, and its last value with every bit inverted.
//! Both values are big-endian, in 4 bytes or for IPv6 in 16. The inversion puts the larger of two ranges
//! with the same start first, so that byte order has every parent before its children:
//!
//! ```text
//! 192.0.2.0/24    01 c0000200 3ffffd00
//! 192.0.2.0/25    01 c0000200 3ffffd80
//! 192.0.2.128/25  01 c0000280 3ffffd00
//! ```

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::wire::{Raw, stored_as};

/// A number space. The discriminant is the first byte of a range's key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Space {
    /// IPv4 addresses.
    #[default]
    V4 = 1,
    /// IPv6 addresses.
    V6 = 2,
    /// AS numbers, of 32 bits.
    Asn = 3,
}

impl Space {
    /// Returns the width of the space's numbers.
    pub fn bits(self) -> u32 {
        if self == Space::V6 { 128 } else { 32 }
    }

    /// Returns the highest number in the space.
    pub fn highest(self) -> u128 {
        u128::MAX >> (128 - self.bits())
    }

    fn bytes(self) -> usize {
        self.bits() as usize / 8
    }

    fn from_tag(tag: u8) -> Option<Space> {
        [Space::V4, Space::V6, Space::Asn].get(usize::from(tag).checked_sub(1)?).copied()
    }

    fn write(self, value: u128, out: &mut Vec<u8>) {
        out.extend_from_slice(&value.to_be_bytes()[16 - self.bytes()..]);
    }

    fn read(self, bytes: &[u8]) -> Option<u128> {
        match self {
            Space::V6 => bytes.first_chunk().map(|chunk| u128::from_be_bytes(*chunk)),
            _ => bytes.first_chunk().map(|chunk| u32::from_be_bytes(*chunk).into()),
        }
    }
}

/// One address or AS number. Points order by space, then value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// The space that the number belongs to.
    pub space: Space,
    /// The number, which is at most [`Space::highest`].
    pub value: u128,
}

impl Point {
    /// Returns a key that sorts after every range that starts before this point, and before all others.
    pub fn key_before(self) -> Vec<u8> {
        let mut key = Vec::with_capacity(34);
        key.push(self.space as u8);
        self.space.write(self.value, &mut key);
        key
    }

    /// Returns a key that sorts after every range that starts at or before this point, and before all
    /// others.
    pub fn key_after(self) -> Vec<u8> {
        let mut key = self.key_before();
        key.resize(key.len() + self.space.bytes() + 1, 0xff);
        key
    }

    /// Reads the point that [`Point::key_before`] or [`Range::key`] starts with.
    pub fn from_key(key: &[u8]) -> Option<Point> {
        let space = Space::from_tag(*key.first()?)?;
        Some(Point { space, value: space.read(&key[1..])? })
    }

    /// Returns the point before this one, or `None` at the start of its space.
    pub fn previous(self) -> Option<Point> {
        Some(Point { value: self.value.checked_sub(1)?, ..self })
    }

    /// Returns the point after this one, or `None` at the end of its space.
    pub fn next(self) -> Option<Point> {
        (self.value < self.space.highest()).then(|| Point { value: self.value + 1, ..self })
    }

    /// Returns the point as an address. An AS number reads as IPv4.
    pub fn address(self) -> IpAddr {
        match self.space {
            Space::V6 => Ipv6Addr::from(self.value).into(),
            _ => Ipv4Addr::from(self.value as u32).into(),
        }
    }
}

impl From<IpAddr> for Point {
    fn from(address: IpAddr) -> Point {
        match address {
            IpAddr::V4(v4) => Point { space: Space::V4, value: v4.to_bits().into() },
            IpAddr::V6(v6) => Point { space: Space::V6, value: v6.to_bits() },
        }
    }
}

/// A non-empty interval that includes both ends. It need not be a CIDR block.
///
/// Ranges compare by space, first value and last value. That is not the order of their [keys](Range::key),
/// which have the larger of two ranges with the same start first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    space: Space,
    first: u128,
    last: u128,
}

impl Range {
    /// Returns the range, or `None` if it ends before it starts or past the end of the space.
    pub fn new(space: Space, first: u128, last: u128) -> Option<Range> {
        (first <= last && last <= space.highest()).then_some(Range { space, first, last })
    }

    /// Returns the range from one point to another, or `None` if they are out of order or in different
    /// spaces.
    pub fn between(first: Point, last: Point) -> Option<Range> {
        Range::new(first.space, first.value, last.value).filter(|_| first.space == last.space)
    }

    /// Returns the CIDR block of this length that holds the address, or `None` if the length is too great.
    pub fn prefix(address: IpAddr, length: u8) -> Option<Range> {
        let net = ipnet::IpNet::new(address, length).ok()?;
        Range::between(net.network().into(), net.broadcast().into())
    }

    /// Returns the range of one AS number.
    pub fn asn(number: u32) -> Range {
        Range { space: Space::Asn, first: number.into(), last: number.into() }
    }

    /// Returns the space that the range lies in.
    pub fn space(self) -> Space {
        self.space
    }

    /// Returns the lowest point of the range.
    pub fn first(self) -> Point {
        Point { space: self.space, value: self.first }
    }

    /// Returns the highest point of the range.
    pub fn last(self) -> Point {
        Point { space: self.space, value: self.last }
    }

    /// Returns the size less one, which unlike the size fits a `u128` even for all of IPv6.
    pub fn span(self) -> u128 {
        self.last - self.first
    }

    /// Returns whether the range has every number of its space, as `0.0.0.0/0` does.
    pub fn is_whole_space(self) -> bool {
        self.span() == self.space.highest()
    }

    /// Returns whether every point of `other` is in this range. A range covers itself.
    pub fn covers(self, other: Range) -> bool {
        self.space == other.space && self.first <= other.first && other.last <= self.last
    }

    /// Returns whether the two ranges have a point in common.
    pub fn overlaps(self, other: Range) -> bool {
        self.space == other.space && self.first <= other.last && other.first <= self.last
    }

    /// Returns a sort key that puts smaller ranges first, and among equal sizes the one that starts lower.
    pub fn smallest_first(self) -> (u128, u128) {
        (self.span(), self.first)
    }

    /// Returns a sort key that puts larger ranges first, and among equal sizes the one that starts lower.
    pub fn largest_first(self) -> (u128, u128) {
        (!self.span(), self.first)
    }

    /// Returns the prefix length, if the range is a CIDR block.
    pub fn prefix_length(self) -> Option<u8> {
        let span = self.span();
        // The size must be a power of two, and the first value a multiple of it.
        (span & span.wrapping_add(1) == 0 && self.first & span == 0)
            .then(|| (self.space.bits() - span.count_ones()) as u8)
    }

    /// Returns the fewest CIDR blocks that make up the range, in order, each as its first address and
    /// length.
    pub fn cidrs(self) -> impl Iterator<Item = (IpAddr, u8)> {
        let mut next = Some(self.first);
        std::iter::from_fn(move || {
            let value = next.filter(|&value| value <= self.last)?;
            // Take the largest block that both fits in what is left and is aligned at `value`.
            let fits = (self.last - value).checked_add(1).map_or(128, u128::ilog2);
            let host_bits = fits.min(value.trailing_zeros());
            next = 1u128.checked_shl(host_bits).and_then(|size| value.checked_add(size));
            Some((Point { space: self.space, value }.address(), (self.space.bits() - host_bits) as u8))
        })
    }

    /// Returns the key under which a table stores the range. Parents sort before their children.
    pub fn key(self) -> Vec<u8> {
        let mut key = self.first().key_before();
        self.space.write(!self.last, &mut key);
        key
    }

    /// Returns the length of [`Range::key`] in bytes. A row's key may have more after it.
    pub fn key_len(self) -> usize {
        1 + 2 * self.space.bytes()
    }

    /// Reads the range that a key starts with. Returns `None` for a key made of text, such as a name.
    pub fn from_key(key: &[u8]) -> Option<Range> {
        let Point { space, value } = Point::from_key(key)?;
        let inverted = space.read(key.get(1 + space.bytes()..)?)?;
        Range::new(space, value, !inverted & space.highest())
    }

    /// Sorts the ranges and joins those that overlap or touch.
    pub fn merge(ranges: &mut Vec<Range>) {
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.space == kept.space && next.first <= kept.last.saturating_add(1);
            if joins {
                kept.last = kept.last.max(next.last);
            }
            joins
        });
    }

    /// Returns whether any of the [merged](Range::merge) ranges has a point from `first` to `last`.
    pub fn any_between(merged: &[Range], first: Point, last: Point) -> bool {
        let at = merged.partition_point(|range| range.last() < first);
        merged.get(at).is_some_and(|range| range.first() <= last)
    }
}

impl From<IpAddr> for Range {
    fn from(address: IpAddr) -> Range {
        let Point { space, value } = address.into();
        Range { space, first: value, last: value }
    }
}

stored_as!(Range, |range| Raw::Bytes(&range.key()), |raw| Range::from_key(raw.bytes()?));
stored_as!(Point, |point| Raw::Bytes(&point.key_before()), |raw| Point::from_key(raw.bytes()?));
stored_as!(IpAddr, |address| Raw::Bytes(&Point::from(*address).key_before()), |raw| Some(
    Point::from_key(raw.bytes()?)?.address()
));
