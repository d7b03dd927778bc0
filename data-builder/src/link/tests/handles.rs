//! Tests handles that collide, and what references to them mean.

use super::*;

#[test]
fn a_reference_takes_the_spelling_of_its_entity() {
    let mirror = link(&[&rpsl("aut-num: AS1; mnt-by: acme-mnt;; mntner: ACME-MNT")]);
    assert_eq!(registrants(mirror.at("AS1")), ["ACME-MNT"]);
}

#[test]
fn of_one_sources_entities_with_one_handle_the_later_stays() {
    let mirror = link(&[&rpsl("role: Old; nic-hdl: R1"), &rpsl("role: New; nic-hdl: r1")]);
    assert_eq!((mirror.handles(Class::Entity).len(), mirror.card("r1").name.as_str()), (1, "New"));
}

#[test]
fn two_registries_entities_both_stay_and_references_follow_their_own() {
    let registry = |name, number| {
        rpsl(&format!("mntner: M; source: {name};; aut-num: AS{number}; mnt-by: M; source: {name}"))
    };
    let mirror = link(&[&registry("APNIC", 1), &registry("RIPE", 2)]);
    assert_eq!([registrants(mirror.at("AS1")), registrants(mirror.at("AS2"))], [["M-APNIC"], ["M"]]);
    assert_eq!(
        (mirror.handles(Class::Entity), mirror.report.renamed.count),
        (vec!["M".into(), "M-APNIC".into()], 1)
    );
}

#[test]
fn a_missing_contact_is_not_another_registrys_unless_its_handle_says_so() {
    let theirs = rpsl("role: A; nic-hdl: X1; source: RIPE;; role: B; nic-hdl: X2-RIPE; source: RIPE");
    let mirror = link(&[&theirs, &rpsl("aut-num: AS1; tech-c: X1; tech-c: X2-RIPE; source: APNIC")]);
    assert_eq!(contacts(mirror.at("AS1"), &Roles::TECHNICAL), ["X1-APNIC", "X2-RIPE"]);
}

#[test]
fn a_maintainer_and_a_contact_with_one_name_are_told_apart_by_role() {
    let mirror = link(&[&rpsl("mntner: X;; role: Desk; nic-hdl: X;; aut-num: AS1; mnt-by: X; tech-c: X")]);
    assert_eq!(
        [registrants(mirror.at("AS1")), contacts(mirror.at("AS1"), &Roles::TECHNICAL)],
        [["X-MNTNER"], ["X"]]
    );
}

#[test]
fn networks_with_one_handle_gain_suffixes() {
    let net = |octet| rpsl(&format!("NetHandle: NET; NetRange: 10.0.0.{octet} - 10.0.0.{octet}"));
    assert_eq!(link(&[&net(1), &net(2), &net(3)]).handles(Class::Network), ["NET", "NET-ARIN", "NET-ARIN-2"]);
}
