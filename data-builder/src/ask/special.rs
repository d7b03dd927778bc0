//! Knows the addresses and AS numbers that IANA has set aside for special purposes.
//!
//! A snapshot knows these only if IANA's registries were among its inputs, and a remote mirror can say what
//! it likes. So the rules that protect the user rest on this list.

use std::net::IpAddr;
use std::sync::LazyLock;

use rdap_edge::resource::Range;
use rdap_edge::summary::parse_value;

/// The addresses that are not globally reachable (RFC 6890), with multicast and all IPv6 outside `2000::/3`.
const ADDRESSES: [&str; 21] = [
    "0.0.0.0/8",
    "10.0.0.0/8",
    "100.64.0.0/10",
    "127.0.0.0/8",
    "169.254.0.0/16",
    "172.16.0.0/12",
    "192.0.0.0/24",
    "192.0.2.0/24",
    "192.88.99.0/24",
    "192.168.0.0/16",
    "198.18.0.0/15",
    "198.51.100.0/24",
    "203.0.113.0/24",
    "224.0.0.0/3",
    "::/3",
    "2001::/23",
    "2001:db8::/32",
    "2002::/16",
    "3fff::/20",
    "4000::/2",
    "8000::/1",
];
/// The AS numbers that are reserved, private or for documentation.
const AS_NUMBERS: [&str; 4] = ["0", "23456", "64496-131071", "4200000000-4294967295"];

static RANGES: LazyLock<Vec<Range>> = LazyLock::new(|| {
    let addresses = ADDRESSES.into_iter().map(Range::parse_ip);
    addresses.chain(AS_NUMBERS.into_iter().map(Range::parse_asns)).flatten().collect()
});

/// Returns whether all of a value has a special purpose.
pub fn is_special(value: Range) -> bool {
    RANGES.iter().any(|range| range.covers(value))
}

/// Returns whether an address is on the public Internet. An IPv6 address that stands for an IPv4 address, as
/// one of NAT64 does, is judged by that.
pub fn is_public(address: IpAddr) -> bool {
    parse_value(&address.to_string()).is_ok_and(|value| !is_special(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_global_unicast_addresses_are_public() {
        let hidden = "0.0.0.0 10.255.255.255 100.64.0.1 127.0.0.2 169.254.1.1 172.31.0.1 192.168.0.1 \
                      198.19.0.1 224.0.0.1 255.255.255.255 :: ::1 ::10.0.0.1 ::ffff:127.0.0.1 \
                      64:ff9b::10.0.0.1 64:ff9b:1::1 2002:c0a8:1::1 2001:0:1:2:3:4:80ff:fffe \
                      fd00::1 fe80::1 fec0::1 ff02::1";
        let public = "9.255.255.255 11.0.0.0 100.128.0.0 172.32.0.0 223.255.255.255 ::ffff:11.0.0.1 \
                      64:ff9b::11.0.0.1 2001:200::1 2a00::1";
        for (list, expected) in [(hidden, false), (public, true)] {
            for text in list.split_whitespace() {
                assert_eq!(is_public(text.parse().unwrap()), expected, "{text}");
            }
        }
    }

    #[test]
    fn every_entry_of_the_lists_is_read() {
        assert_eq!(RANGES.len(), ADDRESSES.len() + AS_NUMBERS.len());
        assert!(is_special(Range::asn(64512)) && !is_special(Range::asn(64495)));
    }
}
