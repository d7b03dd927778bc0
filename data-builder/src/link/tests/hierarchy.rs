//! Tests parents, holdings, and what domains take from networks and nameservers.

use super::*;

#[test]
fn the_parent_is_the_smallest_network_that_strictly_covers_the_child() {
    let mirror = link(&[&rpsl(
        "inetnum: 10.0.0.0/16;; inetnum: 10.0.0.0 - 10.0.0.99;; inetnum: 10.0.0.50 - 10.0.0.200;;
        inetnum: 10.0.0.60 - 10.0.0.70;; inetnum: 10.0.0.90 - 10.0.0.110",
    )]);
    let parent = |value| registration(mirror.at(value)).parent.as_str();
    assert_eq!(
        ["10.0.0.65", "10.0.0.105", "10.0.0.190", "10.0.9.9"].map(parent),
        ["10.0.0.0 - 10.0.0.99", "10.0.0.50 - 10.0.0.200", "10.0.0.0 - 10.0.255.255", ""]
    );
}

#[test]
fn a_parent_on_its_childs_range_stays_and_is_shadowed() {
    let child = rpsl("NetHandle: CHILD; NetRange: 10.0.0.0 - 10.0.0.255; Parent: TOP");
    for mirror in in_either_order(&child, &rpsl("NetHandle: TOP; NetRange: 10.0.0.0 - 10.0.0.255")) {
        assert_eq!((mirror.at("10.0.0.1").handle(), mirror.named("TOP").shadowed), ("CHILD".into(), true));
        assert_eq!(registration(mirror.named("CHILD")).parent, "TOP");
    }
}

#[test]
fn an_as_block_of_one_number_is_the_parent_of_its_aut_num() {
    let mirror = link(&[&rpsl("aut-num: AS9;; as-block: AS9 - AS9")]);
    assert_eq!(registration(mirror.at("AS9")).parent, "AS9 - AS9");
}

#[test]
fn a_registrant_lists_a_hundred_resources_and_counts_them_all() {
    let autnums: String =
        (1..=130).map(|number| format!("aut-num: AS{number}; mnt-by: M; tech-c: T;;")).collect();
    let mirror = link(&[&rpsl(&format!(
        "{autnums} inetnum: 10.0.0.0/24; mnt-by: M;; mntner: M;; role: T; nic-hdl: T"
    ))]);
    let Entity { networks, autnums, .. } = mirror.entity("M");
    assert_eq!((networks.total, autnums.total, autnums.listed.len()), (1, 130, 100));
    assert_eq!(mirror.entity("T").autnums.total, 0);
    let related = mirror.named("T").related;
    assert!(related.contains(Class::Autnum) && !related.contains(Class::Network));
}

#[test]
fn a_zone_gets_its_smallest_network_and_the_glue_of_all_zones() {
    let mirror = link(&[&rpsl(
        "inetnum: 10.0.0.0/16;; inetnum: 10.0.0.0/23;; inetnum: 10.0.0.0/25;;
        domain: 0.0.10.in-addr.arpa; nserver: ns.example 192.0.2.2;; domain: 1.0.10.in-addr.arpa; nserver: NS.example 192.0.2.1",
    )]);
    let Body::Domain(domain) = &mirror.named("0.0.10.in-addr.arpa").body else { panic!() };
    assert_eq!(domain.network.as_ref().unwrap().handle(), "10.0.0.0 - 10.0.1.255");
    assert_eq!(format!("{:?}", domain.nameservers[0].addresses), "[192.0.2.1, 192.0.2.2]");
    assert_eq!(mirror.handles(Class::Nameserver), ["ns.example"]);
}

#[test]
fn two_names_for_one_zone_both_stay() {
    for mirror in
        in_either_order(&rpsl("domain: 0/25.0.0.10.in-addr.arpa"), &rpsl("domain: 0-127.0.0.10.in-addr.arpa"))
    {
        assert_eq!(mirror.handles(Class::Domain), ["0-127.0.0.10.in-addr.arpa", "0/25.0.0.10.in-addr.arpa"]);
    }
}
