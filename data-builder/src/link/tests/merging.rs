//! Tests which record stays when several inputs have one range.

use super::*;

#[test]
fn of_two_records_of_equal_rank_the_later_wins() {
    let names = in_either_order(&rpsl("aut-num: AS1; as-name: A"), &rpsl("aut-num: AS1; as-name: B"));
    assert_eq!(names.map(|mirror| registration(mirror.at("AS1")).name.clone()), ["B", "A"]);
}

#[test]
fn a_database_record_beats_a_statistics_row_and_a_row_beats_ianas_record() {
    let row = rows("ripencc", &["asn|1|1|H"]);
    for mirror in in_either_order(&rpsl("aut-num: AS1; source: RIPE"), &row) {
        assert_eq!(mirror.at("AS1").source, "RIPE");
    }
    for mirror in in_either_order(&rows("iana", &["asn|1|1|"]), &row) {
        assert_eq!(mirror.at("AS1").source, "RIPE statistics");
    }
}

#[test]
fn an_administrative_block_never_hides_another_sources_record() {
    let blocks = rpsl("as-block: AS5 - AS6; source: RIPE;; as-block: AS1 - AS99; source: RIPE");
    for mirror in in_either_order(&blocks, &rows("arin", &["asn|4|4|H"])) {
        assert_eq!(mirror.handles(Class::Autnum), ["AS1 - AS99", "AS4 - AS7"]);
    }
}

#[test]
fn of_the_networks_that_delegate_one_zone_the_more_specific_wins() {
    let (narrow, wide) = (
        rpsl("inetnum: 10.0.1.0/24; nserver: narrow.example"),
        rpsl("inetnum: 10.0.0.0/23; nserver: wide.example"),
    );
    for mirror in in_either_order(&narrow, &wide) {
        let Body::Domain(domain) = &mirror.named("1.0.10.in-addr.arpa").body else { panic!() };
        assert_eq!(domain.nameservers[0].name.as_str(), "narrow.example");
    }
}
