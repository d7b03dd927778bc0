//! Finds the IPv4 address that an IPv6 address stands for.
//!
//! Transition mechanisms put an IPv4 host's address inside an IPv6 one. The route and the registration of the
//! IPv6 address are those of a relay, or of nobody, so the IPv4 address is the one to summarise.

use std::net::Ipv6Addr;

use crate::resource::{Range, Space};

/// An IPv6 prefix whose next 32 bits are an IPv4 address.
#[derive(Clone, Copy)]
pub struct Embedding {
    /// The first address of the prefix.
    pub first: Ipv6Addr,
    /// The length of the prefix.
    pub length: u8,
}

/// IPv4-mapped addresses (RFC 4291), NAT64's well-known prefix (RFC 6052) and 6to4 (RFC 3056), in their order.
pub const EMBEDDINGS: [Embedding; 3] = [
    Embedding { first: Ipv6Addr::new(0, 0, 0, 0, 0, 0xffff, 0, 0), length: 96 },
    Embedding { first: Ipv6Addr::new(0x64, 0xff9b, 0, 0, 0, 0, 0, 0), length: 96 },
    Embedding { first: Ipv6Addr::new(0x2002, 0, 0, 0, 0, 0, 0, 0), length: 16 },
];

/// The first address of Teredo's prefix (RFC 4380). The last 32 bits of an address in it are the client's,
/// inverted.
pub const TEREDO: Ipv6Addr = Ipv6Addr::new(0x2001, 0, 0, 0, 0, 0, 0, 0);
/// The length of Teredo's prefix.
pub const TEREDO_LENGTH: u8 = 32;

/// Returns the IPv4 addresses that a range of IPv6 addresses stands for. The whole prefix of a mechanism stands
/// for the mechanism, and gives `None` as any other range does.
pub(super) fn embedded_ipv4(range: Range) -> Option<Range> {
    let (first, last) = (range.first().value, range.last().value);
    let is_inside = |start: Ipv6Addr, length| {
        Range::prefix(start.into(), length).is_some_and(|prefix| prefix.covers(range) && prefix != range)
    };
    if is_inside(TEREDO, TEREDO_LENGTH) && first == last {
        let client = u128::from(!(first as u32));
        return Range::new(Space::V4, client, client);
    }
    let embedding = EMBEDDINGS.into_iter().find(|embedding| is_inside(embedding.first, embedding.length))?;
    let ipv4 = |address: u128| u128::from((address >> (96 - embedding.length)) as u32);
    Range::new(Space::V4, ipv4(first), ipv4(last))
}
