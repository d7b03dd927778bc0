//! Tests the statuses of placeholders, top blocks and special-purpose space.

use rdap_edge::record::Statuses;

use super::*;

fn administrative(inputs: &[&str]) -> Vec<String> {
    let mirror = link(inputs);
    let found = mirror.all(Class::Network).filter(|network| network.status == Statuses::ADMINISTRATIVE);
    found.map(|network| registration(network).range.to_string()).collect()
}

fn apnic(prefixes: &[&str]) -> String {
    rpsl(
        &prefixes
            .iter()
            .map(|prefix| format!("inet6num: {prefix}; status: ALLOCATED PORTABLE; source: APNIC;;"))
            .collect::<String>(),
    )
}

#[test]
fn a_placeholder_is_counted_in_every_registry_and_format() {
    let objects = rpsl(
        "inetnum: 0.0.0.0/0; source: AFRINIC;; as-block: AS1 - AS4294967295; source: APNIC;;
        inetnum: 8.0.0.0/8; netname: IANA-NETBLOCK-8; source: APNIC;; aut-num: AS7; as-name: STUB-AS7; source: APNIC;;
        as-block: AS10 - AS19; descr: ARIN ASN block; source: RIPE;;
        as-block: AS20 - AS29; descr: ASN block not managed by the RIPE NCC; source: RIPE;;
        as-block: AS30 - AS39; descr: RIPE NCC ASN block; source: RIPE;; aut-num: AS31; as-name: STUB-NET; source: RIPE;;
        inetnum: 0.0.0.0/0; source: DN42",
    );
    let arin = rpsl(
        "NetHandle: A; NetRange: 1.0.0.0 - 1.255.255.255; NetType: Allocated to APNIC;;
        ASHandle: B; ASNumber: 40 - 49; OrgID: RIPE;; NetHandle: C; NetRange: 3.0.0.0 - 3.255.255.255; NetType: Allocated to ARIN",
    );
    let rdap = r#"{"objectClassName":"ip network","startAddress":"2.0.0.0","endAddress":"2.0.0.9","type":"Transferred to RIPE NCC","port43":"whois.arin.net"}"#;
    let mirror = link(&[&objects, &arin, rdap]);
    assert_eq!(mirror.handles(Class::Network), ["0.0.0.0 - 255.255.255.255", "C"]);
    assert_eq!(mirror.handles(Class::Autnum), ["AS30 - AS39", "AS31"]);
    assert_eq!(mirror.report.skipped.get("placeholders for what a registry does not hold"), 9);
}

#[test]
fn the_topmost_block_around_allocations_is_the_registrys() {
    let dump = apnic(&["3fff::/20", "3fff::/22", "3fff::/32", "2001:db8::/32"]);
    assert_eq!(administrative(&[&dump]), ["3fff::/20"]);
    assert_eq!(administrative(&[&dump, &dump]), ["3fff::/20"]);
}

#[test]
fn a_large_block_around_statistics_rows_is_the_registrys_unless_they_make_it_up() {
    let block = apnic(&["3fff::/20"]);
    assert_eq!(administrative(&[&block, &rows("apnic", &["ipv6|3fff::|32|H"])]), ["3fff::/20"]);
    let own = rows("apnic", &["ipv6|3fff::|21|H", "ipv6|3fff:800::|21|H"]);
    assert!(administrative(&[&block, &apnic(&["3fff::/32"]), &own]).is_empty());
}

#[test]
fn an_ipv6_slash_12_is_the_registrys_whatever_it_holds_and_a_smaller_empty_block_is_not() {
    assert_eq!(administrative(&[&apnic(&["3ff0::/12", "2000::/19"])]), ["3ff0::/12"]);
}

#[test]
fn a_large_block_is_the_registrys_if_its_organisation_is_marked_as_an_rir() {
    let block = |mark| {
        rpsl(&format!(
            "inetnum: 10.0.0.0/8; status: ALLOCATED PA; org: O;; organisation: O; org-type: {mark}"
        ))
    };
    assert_eq!([administrative(&[&block("RIR")]).len(), administrative(&[&block("LIR")]).len()], [1, 0]);
}

#[test]
fn an_rirs_record_in_special_purpose_space_is_reserved() {
    let special = r#"<registry id="iana-ipv4-special-registry"><record><address>10.0.0.0/8</address><name>Private</name></record></registry>"#;
    let dump = rpsl("inetnum: 10.0.0.0/8; source: APNIC;; inetnum: 10.1.0.0/16; source: RIPE;; inetnum: 10.2.0.0/16; source: DN42;;
        inetnum: 10.0.0.0/7; source: RIPE");
    let mirror = link(&[special, &dump]);
    assert_eq!(
        ["10.0.0.1", "10.1.0.1", "10.2.0.1", "11.0.0.1"]
            .map(|value| mirror.at(value).status == Statuses::RESERVED),
        [true, true, false, false]
    );
}

#[test]
fn a_direct_assignment_inside_a_members_block_does_not_make_that_the_registrys() {
    let assigned = rpsl("inet6num: 3fff::/48; status: ASSIGNED PORTABLE; source: APNIC");
    assert!(administrative(&[&apnic(&["3fff::/32"]), &assigned]).is_empty());
    assert_eq!(administrative(&[&apnic(&["3fff::/20"]), &assigned]), ["3fff::/20"]);
}

#[test]
fn a_large_block_around_allocations_is_the_registrys_though_its_organisation_has_no_mark() {
    let block = rpsl("inet6num: 3fff::/20; status: ALLOCATED PORTABLE; org: O; source: APNIC");
    assert_eq!(administrative(&[&block, &apnic(&["3fff::/32"])]), ["3fff::/20"]);
    assert!(administrative(&[&block]).is_empty());
}

#[test]
fn a_large_block_around_another_rirs_row_is_the_registrys() {
    let block = apnic(&["3fff::/20"]);
    assert_eq!(administrative(&[&block, &rows("ripencc", &["ipv6|3fff:1::|32|H"])]), ["3fff::/20"]);
    assert!(administrative(&[&block, &rows("ripencc", &["ipv6|3fff:1000::|32|H"])]).is_empty());
}
