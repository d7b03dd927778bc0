//! Whom to write to.

use super::*;

const ISP: &str = "inetnum: 10.0.0.0/16; abuse-c: ISP; source: RIPE";

#[test]
fn the_objects_own_contact_comes_before_its_organisations() {
    let mirror = link(&[&rpsl(
        "aut-num: AS1; org: O; abuse-c: OWN;; aut-num: AS2; org: O;; organisation: O; abuse-c: DESK",
    )]);
    assert_eq!([abuse(mirror.at("AS1")), abuse(mirror.at("AS2"))], [["OWN"], ["DESK"]]);
}

#[test]
fn an_organisation_with_a_mailbox_is_its_own_contact() {
    let mirror =
        link(&[&rpsl("domain: 10.in-addr.arpa; org: O;; organisation: O; abuse-mailbox: abuse@o.example")]);
    assert_eq!(abuse(mirror.named("10.in-addr.arpa")), ["O"]);
}

#[test]
fn the_nearest_ancestor_with_a_contact_passes_it_down() {
    let below = "inetnum: 10.0.0.0/20; abuse-c: RESELLER; source: RIPE;; inetnum: 10.0.0.0/22; source: RIPE;;
        inetnum: 10.0.0.0/24; source: RIPE;; inetnum: 10.0.99.0/24; source: RIPE";
    let mirror = link(&[&rpsl(ISP), &rpsl(below)]);
    assert_eq!([abuse(mirror.at("10.0.0.1")), abuse(mirror.at("10.0.99.1"))], [["RESELLER"], ["ISP"]]);
}

#[test]
fn nothing_is_inherited_from_an_administrative_block_or_another_registry() {
    let others = "inetnum: 10.0.0.0/24; source: APNIC;; as-block: AS1 - AS9; abuse-c: RIR;; aut-num: AS1";
    let mirror = link(&[&rpsl(ISP), &rpsl(others)]);
    assert!(abuse(mirror.at("10.0.0.1")).is_empty() && abuse(mirror.at("AS1")).is_empty());
}

#[test]
fn the_contact_passes_down_a_chain_on_one_range_and_a_loop_ends() {
    let net =
        |handle: &str, more: &str| format!("NetHandle: {handle}; NetRange: 10.0.0.0 - 10.0.0.255; {more};;");
    let chain = [net("A", "AbuseHandle: DESK"), net("B", "Parent: A"), net("C", "Parent: B")].concat();
    assert_eq!(abuse(link(&[&rpsl(&chain)]).at("10.0.0.1")), ["DESK"]);
    let circle = [net("A", "Parent: C"), net("B", "Parent: A"), net("C", "Parent: B")].concat();
    assert!(abuse(link(&[&rpsl(&circle)]).at("10.0.0.1")).is_empty());
}
