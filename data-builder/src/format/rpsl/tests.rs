//! Tests of the RPSL readers, from the text of a file to what reaches the sink.

use rdap_edge::record::{Action, Body, Domain, Kind, Record, Statuses};

use crate::format::Rank;
use crate::format::recorder::{read, refusal};

/// 2024-01-01T00:00:00Z.
const NEW_YEAR: i64 = 1_704_067_200;
const DAY: i64 = 86_400;

fn first_record(text: &str) -> Record {
    read(text).records.remove(0)
}

/// Returns each contact as `HANDLE ROLE ...`.
fn contacts(record: &Record) -> Vec<String> {
    let contacts = record.contacts.iter();
    contacts
        .map(|contact| format!("{} {}", contact.handle, contact.roles.names().collect::<Vec<_>>().join(" ")))
        .collect()
}

fn remark<'a>(record: &'a Record, title: &str) -> &'a [String] {
    &record.remarks.iter().find(|remark| remark.title == title).unwrap().lines
}

fn domain(record: &Record) -> &Domain {
    let Body::Domain(domain) = &record.body else { panic!("{record:?} is not a domain") };
    domain
}

#[test]
fn an_inetnum_becomes_an_active_network() {
    let network = first_record(
        "inetnum: 192.0.2.0 - 192.0.2.255\nnetname: ALDER-NET\ncountry: nl\nstatus: ASSIGNED PA\n\
         created: 2024-01-01T00:00:00Z\nauth: secret\nnotify: secret@example.net\nsource: test\n",
    );
    let registration = network.registration().unwrap();
    assert_eq!([&*network.handle(), &network.source], ["192.0.2.0 - 192.0.2.255", "TEST"]);
    assert_eq!(
        [&registration.name, &registration.country, &registration.kind],
        ["ALDER-NET", "NL", "ASSIGNED PA"]
    );
    assert_eq!(network.status, Statuses::ACTIVE);
    assert_eq!((&network.events[0].action, network.events[0].time), (&Action::Registration, NEW_YEAR));
    assert!(!format!("{network:?}").contains("secret"));
}

#[test]
fn the_organisation_is_the_holder_and_comes_before_the_maintainers() {
    let network = first_record(
        "inet6num: 2001:db8::/32\nmnt-by: A-MNT, B-MNT\n\
         admin-c: AL1\ntech-c: AL1\nmnt-irt: IRT-A\norg: ORG-A\n",
    );
    let expected = [
        "ORG-A registrant",
        "A-MNT registrant",
        "B-MNT registrant",
        "AL1 administrative technical",
        "IRT-A abuse",
    ];
    assert_eq!(contacts(&network), expected);
    assert_eq!(
        [&network.holder().unwrap().handle, &network.maintainer().unwrap().handle],
        ["ORG-A", "A-MNT"]
    );
    assert!(network.contacts[4].is_irt);
}

#[test]
fn a_hash_starts_a_comment_except_in_free_text() {
    let network = first_record("inetnum: 192.0.2.0/24 # ours\nnetname: ALDER # old\ndescr: #27-02 Tower\n");
    assert_eq!(network.registration().unwrap().name, "ALDER");
    assert_eq!(network.description(), Some("#27-02 Tower"));
}

#[test]
fn a_value_continues_after_a_space_a_tab_or_a_plus() {
    let autnum = first_record("aut-num: AS64496\nremarks: one\n two\n\tthree\n+four\n");
    assert_eq!(remark(&autnum, "remarks"), ["one", "two", "three", "four"]);
}

#[test]
fn the_first_country_is_the_member_and_a_remark_lists_them_all() {
    let network = first_record("inetnum: 192.0.2.0/24\ncountry: NL\ncountry: BE\n");
    assert_eq!(network.registration().unwrap().country, "NL");
    assert_eq!(remark(&network, "countries"), ["NL BE"]);
}

#[test]
fn the_latest_change_counts_and_a_bad_date_is_only_a_warning() {
    let found = read(
        "aut-num: AS64496\nchanged: a@example.net 20240102\nchanged: a@example.net 20240101\n\
         changed: a@example.net\ncreated: soon\n",
    );
    assert_eq!(found.records[0].events.iter().map(|event| event.time).collect::<Vec<_>>(), [NEW_YEAR + DAY]);
    assert_eq!(found.warnings, ["a date left out: 'soon' is not a date such as 2024-12-31 23:59:59"]);
}

#[test]
fn an_as_block_is_administrative_and_has_both_ends_in_its_handle() {
    let block = first_record("as-block: AS64496 - AS64496\n");
    assert_eq!((&*block.handle(), block.status), ("AS64496 - AS64496", Statuses::ADMINISTRATIVE));
}

#[test]
fn a_geofeed_comes_from_its_attribute_or_from_a_remark() {
    for line in ["geofeed: https://example.net/geo.csv", "remarks: Geofeed https://example.net/geo.csv"] {
        let network = first_record(&format!("inetnum: 192.0.2.0/24\n{line}\n"));
        assert_eq!(network.geofeed().unwrap().href, "https://example.net/geo.csv");
    }
}

#[test]
fn a_role_has_its_abuse_mailbox_first_and_its_country_in_its_address() {
    let role = first_record(
        "role: Alder NOC\nnic-hdl: AN1-TEST\naddress: 1 Alder Road\ncountry: NL\n\
         e-mail: noc@example.net\ne-mail: Abuse@example.net\nabuse-mailbox: abuse@example.net\n",
    );
    let card = role.card().unwrap();
    assert_eq!((&*role.handle(), &*card.name, card.kind), ("AN1-TEST", "Alder NOC", Kind::Group));
    assert_eq!(card.addresses, ["1 Alder Road\nNL"]);
    let emails: Vec<_> = card.emails.iter().map(|email| (&*email.address, email.abuse)).collect();
    assert_eq!(emails, [("abuse@example.net", true), ("noc@example.net", false)]);
}

#[test]
fn filler_is_dropped_in_any_source_and_the_record_says_so() {
    let found = read(
        "aut-num: AS64496\nadmin-c: DUMY-RIPE\nchanged: unread@ripe.net 20000101\nremarks: Ours\n\
         remarks: *****\nremarks: * THIS OBJECT IS MODIFIED\nremarks: * Some notice\nremarks: *****\n\n\
         person: Name Removed\nnic-hdl: AL1-TEST\ne-mail: ***@example.net\nphone: +1 202 555 ....\n",
    );
    let (autnum, card) = (&found.records[0], found.records[1].card().unwrap());
    assert!(autnum.is_withheld && autnum.contacts.is_empty() && autnum.events.is_empty());
    assert_eq!(remark(autnum, "remarks"), ["Ours"]);
    assert!(card.is_withheld && card.is_blank());
}

#[test]
fn a_copy_in_a_routing_registry_ranks_below_a_registration() {
    for (source, rank) in [
        ("RIPE", Rank::Full),
        ("RIPE-NONAUTH", Rank::RoutingRegistry),
        ("RADB", Rank::RoutingRegistry),
        ("ARIN", Rank::RoutingRegistry),
    ] {
        assert_eq!(
            read(format!("aut-num: AS64496\nmnt-by: A-MNT\nsource: {source}\n")).ranks,
            [rank],
            "{source}"
        );
    }
}

#[test]
fn sets_deleted_objects_available_space_and_placeholders_are_only_counted() {
    let found = read(
        "as-set: AS-ALDER\n\n*xxte: 192.0.2.0/24\n\ninetnum: 192.0.2.0/24\nstatus: available\n\n\
         inetnum: 0.0.0.0/0\nsource: RIPE\n",
    );
    assert_eq!((found.records.len(), found.bad.len(), found.unserved.len()), (0, 0, 4));
}

#[test]
fn a_bad_object_is_named_by_its_line_and_the_next_is_still_read() {
    let found =
        read("inetnum: 192.0.2.9 - 192.0.2.1\n\nperson: Ada Alder\n\nwidget: 1\n\naut-num: AS64496\n");
    let expected = [
        "1: '192.0.2.9 - 192.0.2.1' ends before it starts",
        "3: the person has no nic-hdl",
        "5: 'widget' is not an RPSL class",
    ];
    assert_eq!(found.bad, expected);
    assert_eq!(found.records.len(), 1);
}

#[test]
fn a_domain_joins_the_glue_of_one_nameserver_and_the_parts_of_a_digest() {
    let found = read(
        "domain: 2.0.192.in-addr.arpa\nnserver: ns.example.net 192.0.2.53\n\
         nserver: NS.example.net. 2001:db8::53\n\
         ds-rdata: 12345 13 2 ( 0123 4567 )\nds-rdata: 12345 13\n",
    );
    let Domain { nameservers, ds, .. } = domain(&found.records[0]);
    assert_eq!((nameservers.len(), nameservers[0].addresses.len()), (1, 2));
    assert_eq!(
        (ds[0].key_tag, ds[0].algorithm, ds[0].digest_type, &*ds[0].digest),
        (12345, 13, 2, "01234567")
    );
    assert_eq!(found.warnings, ["ds-rdata left out: '12345 13' is not a DS record"]);
}

#[test]
fn a_route_object_gives_a_route_for_each_origin() {
    let found = read("route: 192.0.2.0/24\norigin: AS64496\norigin: AS64497 # backup\nsource: TEST\n");
    assert_eq!(found.routes.iter().map(|route| route.origin).collect::<Vec<_>>(), [64496, 64497]);
    assert_eq!(found.routes[0].registry.as_deref(), Some("TEST"));
    assert_eq!(
        read("route: 192.0.2.1/24\norigin: AS64496\n").bad,
        ["1: '192.0.2.1/24' has bits set past its length"]
    );
}

#[test]
fn lacnic_omits_octets_and_the_as_and_writes_ipv6_under_inetnum() {
    let found = read("inetnum: 192.0.2/24\n\ninetnum: 2001:db8::/32\n\naut-num: 64496\n");
    let handles: Vec<_> = found.records.iter().map(Record::handle).collect();
    assert_eq!(handles, ["192.0.2.0 - 192.0.2.255", "2001:db8::/32", "AS64496"]);
}

#[test]
fn a_lacnic_owner_becomes_the_registrant_and_an_entity() {
    let found = read("inetnum: 192.0.2/24\nowner: Aliso SA\nownerid: UY-ALSA\nowner-c: ALI\n");
    let (network, owner) = (&found.records[0], &found.records[1]);
    assert_eq!(contacts(network), ["UY-ALSA registrant", "ALI administrative"]);
    assert_eq!(
        [&*owner.handle(), &owner.card().unwrap().name, &owner.source],
        ["UY-ALSA", "Aliso SA", "LACNIC"]
    );
    assert_eq!(found.ranks, [Rank::Full, Rank::Partial]);
}

#[test]
fn an_owner_without_an_id_is_identified_by_its_name_and_country() {
    let holder = |number: u32, country: &str| {
        let autnum = first_record(&format!("aut-num: {number}\nowner: Aliso SA\ncountry: {country}\n"));
        autnum.holder().unwrap().handle.clone()
    };
    assert_eq!(holder(64496, "UY"), holder(64497, "UY"));
    assert_ne!(holder(64496, "UY"), holder(64496, "AR"));
}

#[test]
fn each_inetrev_has_the_nameservers_that_follow_it() {
    let found = read(
        "inetnum: 2001:db8::/32\ninetrev: 2001:db8:1000::/36\nnserver: a.example.net\n\
         inetrev: 2001:db8:2000::/36\nnserver: b.example.net\n",
    );
    let zones = found.records[1..].iter().map(domain);
    assert_eq!(
        zones.map(|zone| [zone.name.as_str(), zone.nameservers[0].name.as_str()]).collect::<Vec<_>>(),
        [["1.8.b.d.0.1.0.0.2.ip6.arpa", "a.example.net"], ["2.8.b.d.0.1.0.0.2.ip6.arpa", "b.example.net"]]
    );
}

#[test]
fn a_dn42_network_with_nameservers_gives_a_zone_with_its_contacts() {
    let found = read("inetnum: 192.0.2.0 - 192.0.2.255\nnserver: ns.example.net\ntech-c: AL1-DN42\n");
    assert_eq!(found.records[1].handle(), "2.0.192.in-addr.arpa");
    assert_eq!(contacts(&found.records[1]), ["AL1-DN42 technical"]);
}

/// Returns an NRTMv4 file, which is a JSON text sequence (RFC 7464), with one entry after its header.
fn nrtm(kind: &str, entry: &str) -> String {
    format!("\x1e{{\"nrtm_version\": 4, \"type\": \"{kind}\", \"source\": \"test\"}}\n\x1e{entry}\n")
}

#[test]
fn an_nrtm_header_names_the_source_of_its_objects() {
    let autnum = first_record(&nrtm("snapshot", r#"{"object": "aut-num: AS64496\nas-name: ALDER"}"#));
    assert_eq!([&*autnum.handle(), &autnum.source], ["AS64496", "TEST"]);
}

#[test]
fn an_nrtm_entry_without_text_is_bad_and_a_delta_is_refused() {
    assert_eq!(read(nrtm("snapshot", r#"{"object": 1}"#)).bad, ["2: the record has no `object` string"]);
    assert!(refusal(nrtm("delta", "{}")).contains("only a snapshot holds a whole database"));
}
