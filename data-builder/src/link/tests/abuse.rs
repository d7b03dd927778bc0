//! Tests which contact a resource's abuse reports go to.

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

#[test]
fn an_irt_follows_an_abuse_c_and_only_its_mailbox_ends_the_search_upwards() {
    let below = "inetnum: 10.0.1.0/24; mnt-irt: WITH; abuse-c: OWN;; inetnum: 10.0.2.0/24; mnt-irt: WITH;;
        inetnum: 10.0.2.0/25;; inetnum: 10.0.3.0/24; mnt-irt: WITHOUT;;
        irt: WITH; abuse-mailbox: cert@a.example;; irt: WITHOUT; e-mail: team@a.example";
    let mirror = link(&[&rpsl(ISP), &rpsl(below)]);
    assert_eq!(
        ["10.0.1.1", "10.0.2.200", "10.0.2.1", "10.0.3.1"].map(|value| abuse(mirror.at(value))),
        [vec!["OWN", "WITH"], vec!["WITH"], vec!["WITH"], vec!["ISP", "WITHOUT"]]
    );
}

#[test]
fn an_organisation_passes_its_contact_down_unless_it_is_marked_as_a_registry() {
    for status in ["ALLOCATED UNSPECIFIED", "LEGACY"] {
        let below = |mark| {
            let dump = format!(
                "inetnum: 10.0.0.0/16; status: {status}; org: O;; inetnum: 10.0.0.0/24;; organisation: O; org-type: {mark}; abuse-c: DESK"
            );
            abuse(link(&[&rpsl(&dump)]).at("10.0.0.1")).len()
        };
        assert_eq!(["LIR", "OTHER", "RIR", "IANA"].map(below), [1, 1, 0, 0]);
    }
}

#[test]
fn a_replaced_copys_contact_is_shown_only_if_no_other_has_an_email() {
    let own = rpsl("inetnum: 10.0.0.0/24; source: RIPE");
    let copy = rpsl(
        "inetnum: 10.0.0.0/24; abuse-c: C; source: RADB;; role: C; nic-hdl: C; abuse-mailbox: c@a.example; source: RADB",
    );
    let desk = rpsl("role: ISP; nic-hdl: ISP; abuse-mailbox: isp@a.example; source: RIPE");
    assert_eq!(abuse(link(&[&own, &copy]).at("10.0.0.1")), ["C"]);
    assert_eq!(abuse(link(&[&own, &copy, &rpsl(ISP)]).at("10.0.0.1")), ["ISP", "C"]);
    assert_eq!(abuse(link(&[&own, &copy, &rpsl(ISP), &desk]).at("10.0.0.1")), ["ISP"]);
}

#[test]
fn an_entity_whose_mailbox_is_filler_takes_that_of_the_record_that_it_replaces() {
    let irt = |mailbox| rpsl(&format!("irt: I; abuse-mailbox: {mailbox}; source: APNIC"));
    for mirror in in_either_order(&irt("abuse@a.example"), &irt("********")) {
        assert_eq!(mirror.card("I").emails[0].address, "abuse@a.example");
    }
}
