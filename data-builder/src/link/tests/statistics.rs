//! Tests how statistics rows are merged with the records of databases and routing registries.

use super::*;

/// Two rows of one holder that together make up 10.0.0.0/23.
const HALVES: [&str; 2] = ["ipv4|10.0.0.0|256|H", "ipv4|10.0.1.0|256|H"];

fn sources(mirror: &Mirror) -> Vec<&str> {
    mirror.all(Class::Network).map(|record| record.source.as_str()).collect()
}

#[test]
fn rows_are_folded_into_the_allocation_and_not_into_a_customer_on_one_rows_range() {
    for (above, below) in [("status: ALLOCATED PA;", "status: ASSIGNED PA;"), ("", "")] {
        let dump = rpsl(&format!(
            "inetnum: 10.0.0.0/23; {above} source: RIPE;; inetnum: 10.0.0.0/24; {below} source: RIPE"
        ));
        for mirror in in_either_order(&dump, &rows("ripencc", &HALVES)) {
            assert_eq!(sources(&mirror), ["RIPE", "RIPE"]);
            assert_eq!(
                [registrants(mirror.at("10.0.1.1")), registrants(mirror.at("10.0.0.1"))],
                [vec!["H-RIPE"], vec![]]
            );
        }
    }
}

#[test]
fn the_holder_comes_before_maintainers_and_never_beside_an_organisation() {
    let dump = rpsl("aut-num: AS1; mnt-by: M; source: RIPE;; aut-num: AS2; org: O; source: RIPE");
    let mirror = link(&[&dump, &rows("ripencc", &["asn|1|1|H", "asn|2|1|H"])]);
    assert_eq!(
        [registrants(mirror.at("AS1")), registrants(mirror.at("AS2"))],
        [vec!["H-RIPE", "M"], vec!["O"]]
    );
}

#[test]
fn rows_of_two_holders_or_of_another_registry_stay() {
    let dump = rpsl("inetnum: 10.0.0.0/23; descr: Pool; source: APNIC");
    assert_eq!(sources(&link(&[&dump, &rows("apnic", &[HALVES[0], "ipv4|10.0.1.0|256|OTHER"])])).len(), 3);
    assert_eq!(sources(&link(&[&dump, &rows("arin", &HALVES)])).len(), 3);
}

#[test]
fn a_record_takes_the_date_of_its_oldest_row_and_nothing_from_another_rirs_rows() {
    let dump = rpsl(
        "inetnum: 192.0.2.0/24; status: ALLOCATED PA; source: RIPE;;
        inetnum: 192.0.2.0/25; status: ASSIGNED PA; source: RIPE",
    );
    let halves = |registry: &str| {
        format!("{registry}|NL|ipv4|192.0.2.0|128|20090301|allocated|H1\n")
            + &format!("{registry}|NL|ipv4|192.0.2.128|128|20010501|allocated|H1\n")
    };
    let (own, other) = (link(&[&dump, &halves("ripencc")]), link(&[&dump, &halves("arin")]));
    let oldest = other.at("192.0.2.128");
    assert_eq!(own.at("192.0.2.128").events, oldest.events);
    assert_eq!(sources(&other), ["RIPE", "RIPE", "ARIN statistics"]);
    assert_eq!(other.all(Class::Network).map(registrants).collect::<Vec<_>>(), [&[][..], &[], &["H1-ARIN"]]);
}

#[test]
fn a_row_in_part_of_a_record_is_folded_if_the_record_names_its_holder_and_is_no_pool() {
    let with = |more: &str| {
        link(&[&rpsl(&format!("inetnum: 10.0.0.0/22; source: APNIC; {more}")), &rows("apnic", &HALVES[..1])])
    };
    assert_eq!(with("descr: Alder").at("10.0.0.1").source, "APNIC");
    assert_eq!(with("").at("10.0.0.1").source, "APNIC statistics");
    let pool = "descr: Pool;; inetnum: 10.0.3.0/24; status: ALLOCATED PORTABLE; source: APNIC";
    assert_eq!(with(pool).at("10.0.0.1").source, "APNIC statistics");
}

#[test]
fn a_delegation_inside_a_row_takes_its_holder_and_a_customer_does_not() {
    let dump = rpsl(
        "aut-num: 2; source: LACNIC;; inetnum: 10.0.0/24; status: allocated; source: LACNIC;;
        inetnum: 10.0.1/24; status: reassigned; source: LACNIC",
    );
    let mirror = link(&[&dump, &rows("lacnic", &["asn|1|4|H", "ipv4|10.0.0.0|768|H"])]);
    assert_eq!(["AS2", "10.0.0.1", "10.0.1.1"].map(|value| registrants(mirror.at(value)).len()), [1, 1, 0]);
}

#[test]
fn a_row_beats_a_routing_registrys_copy_and_takes_its_name() {
    for copy in ["source: RADB", "source: RIPE-NONAUTH", "mnt-by: MNT-X; source: ARIN"] {
        for mirror in in_either_order(
            &rpsl(&format!("aut-num: AS1; as-name: COPY; {copy}")),
            &rows("arin", &["asn|1|1|H"]),
        ) {
            let autnum = mirror.at("AS1");
            assert_eq!(
                (autnum.source.as_str(), registration(autnum).name.as_str()),
                ("ARIN statistics", "COPY")
            );
            assert_eq!(registrants(autnum), ["H-ARIN"]);
        }
    }
}

#[test]
fn no_holder_is_taken_from_another_registry_or_for_reserved_space() {
    let earlier = rows("arin", &["asn|1|1|H"]);
    for later in [rows("apnic", &["asn|1|1|"]), "arin||asn|1|1||reserved|\n".into()] {
        assert!(link(&[&earlier, &later]).at("AS1").contacts.is_empty());
    }
    assert_eq!(registrants(link(&[&earlier, &rows("arin", &["asn|1|1|"])]).at("AS1")), ["H-ARIN"]);
}

#[test]
fn rows_that_make_up_a_routing_registrys_copy_stay_and_take_its_description() {
    let plain = rows("apnic", &["ipv4|10.0.0.0|256|", "ipv4|10.0.1.0|256|"]);
    let mirror = link(&[&plain, &rpsl("inetnum: 10.0.0.0/23; descr: Alder; source: RADB")]);
    assert_eq!(
        (mirror.at("10.0.1.1").source.as_str(), mirror.at("10.0.1.1").description()),
        ("APNIC statistics", Some("Alder"))
    );
}

#[test]
fn an_as_block_does_not_hide_the_row_on_its_range() {
    let block = rpsl("as-block: AS10 - AS19; descr: A block; source: APNIC");
    for mirror in in_either_order(&block, &rows("apnic", &["asn|10|10|H"])) {
        assert_eq!(mirror.at("AS12").status, rdap_edge::record::Statuses::ACTIVE);
        assert_eq!(registrants(mirror.at("AS12")), ["H-APNIC"]);
    }
}

#[test]
fn plain_rows_inside_an_extended_row_take_its_holder() {
    let plain = rows("ripencc", &["ipv4|10.0.0.0|256|", "ipv4|10.0.1.0|256|"]);
    for mirror in in_either_order(&plain, &rows("ripencc", &["ipv4|10.0.0.0|512|H"])) {
        assert_eq!(registrants(mirror.at("10.0.1.1")), ["H-RIPE"]);
    }
    assert!(registrants(link(&[&plain, &rows("apnic", &["ipv4|10.0.0.0|512|H"])]).at("10.0.1.1")).is_empty());
}

#[test]
fn on_a_shared_range_the_row_belongs_to_the_parent_and_to_a_nameless_child() {
    let dump = |child: &str| {
        rpsl(&format!(
            "inetnum: 10.0.0/24; status: allocated; source: LACNIC;; inetnum: 10.0.0/24; status: reallocated; {child}source: LACNIC"
        ))
    };
    let row = rows("lacnic", &["ipv4|10.0.0.0|256|H"]);
    for mirror in in_either_order(&dump(""), &row) {
        assert_eq!(registration(mirror.at("10.0.0.1")).kind, "reallocated");
        assert_eq!(registrants(mirror.at("10.0.0.1")), ["H-LACNIC"]);
    }
    let named = link(&[&dump("descr: Customer; "), &row]);
    assert_eq!(named.all(Class::Network).map(registrants).collect::<Vec<_>>(), [&[][..], &["H-LACNIC"]]);
}
