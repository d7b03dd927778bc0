//! Tests of keys, notation and reverse zones, on random ranges and on examples.

use fastrand::Rng;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::*;

fn random_range(rng: &mut Rng, space: Space) -> Range {
    let mut end = || match rng.u8(..4) {
        0 => 0,
        1 => space.highest(),
        _ => rng.u128(..=space.highest()) >> rng.u32(..space.bits()) << rng.u32(..8) & space.highest(),
    };
    let (a, b) = (end(), end());
    Range::new(space, a.min(b), a.max(b)).unwrap()
}

#[test]
fn keys_and_text_give_the_range_back_and_keys_put_parents_first() {
    let mut rng = Rng::with_seed(1);
    for space in [Space::V4, Space::V6, Space::Asn].repeat(500) {
        let (a, b) = (random_range(&mut rng, space), random_range(&mut rng, space));
        assert_eq!(Range::from_key(&a.key()), Some(a));
        assert_eq!(a.key().cmp(&b.key()), (a.first(), b.last()).cmp(&(b.first(), a.last())));
        assert_eq!(a.key() < b.first().key_after(), a.first() <= b.first());
        let parse = if space == Space::Asn { Range::parse_asns } else { Range::parse_ip };
        assert_eq!((parse(&a.to_string()), parse(&a.default_handle())), (Ok(a), Ok(a)));
    }
}

#[test]
fn cidrs_tile_a_range_and_ipnet_cannot_join_any() {
    let mut rng = Rng::with_seed(2);
    for space in [Space::V4, Space::V6].repeat(300) {
        let range = random_range(&mut rng, space);
        let nets: Vec<_> =
            range.cidrs().map(|(address, length)| ipnet::IpNet::new(address, length).unwrap()).collect();
        assert_eq!(
            (nets[0].network(), nets[nets.len() - 1].broadcast()),
            (range.first().address(), range.last().address())
        );
        assert!(nets.iter().all(|net| net.trunc() == *net));
        for pair in nets.windows(2) {
            assert_eq!(Point::from(pair[0].broadcast()).value + 1, Point::from(pair[1].network()).value);
            assert!(!pair[0].is_sibling(&pair[1]));
        }
        assert_eq!(range.prefix_length().is_some(), nets.len() == 1);
    }
}

#[test]
fn reverse_zones_stand_for_their_addresses() {
    for (name, addresses) in [
        ("2.0.192.IN-ADDR.ARPA.", Some("192.0.2.0/24")),
        ("in-addr.arpa", Some("0.0.0.0/0")),
        ("0-127.2.0.192.in-addr.arpa", Some("192.0.2.0/25")),
        ("128/26.2.0.192.in-addr.arpa", Some("192.0.2.128/26")),
        ("129.128/26.2.0.192.in-addr.arpa", Some("192.0.2.129")),
        ("8.b.d.0.1.0.0.2.ip6.arpa", Some("2001:db8::/32")),
        ("1.128/26.2.0.192.in-addr.arpa", None),
        ("256.0.192.in-addr.arpa", None),
        ("1.1.2.0.192.in-addr.arpa", None),
        ("db.0.1.0.0.2.ip6.arpa", None),
        ("example.net", None),
    ] {
        assert_eq!(
            DomainName::parse(name).unwrap().range(),
            addresses.map(|text| Range::parse_ip(text).unwrap()),
            "{name}"
        );
    }
}

#[test]
fn the_zones_of_a_block_cover_exactly_it() {
    for (address, lengths) in [("203.0.113.77", 0..=32), ("2001:db8:1234:5678::9abc", 0..=128)] {
        for block in lengths.map(|length| Range::prefix(address.parse().unwrap(), length).unwrap()) {
            let mut ranges: Vec<_> =
                DomainName::zones_of(block).iter().map(|zone| zone.range().unwrap()).collect();
            Range::merge(&mut ranges);
            assert_eq!(ranges, [block]);
        }
    }
}

#[test]
fn unicode_names_become_the_a_labels_of_rfc_3492() {
    let name = DomainName::parse("Bu\u{308}cher。Example").unwrap();
    assert_eq!((name.as_str(), name.unicode().as_deref()), ("xn--bcher-kva.example", Some("bücher.example")));
    assert!(["", "a..b", "a b", "a\"b", &"a".repeat(64)].iter().all(|name| DomainName::parse(name).is_err()));
}
