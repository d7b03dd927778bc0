//! Tests of the RDAP readers, from the JSON of a file to what reaches the sink.

use rdap_edge::record::{Body, Kind, Record, Statuses};
use serde_json::{Value, json};

use crate::format::Rank;
use crate::format::recorder::{read, refusal};

fn first_record(object: Value) -> Record {
    read(object.to_string()).records.remove(0)
}

fn json_lines(objects: &[Value]) -> String {
    objects.iter().map(|object| format!("{object}\n")).collect()
}

/// Returns the network 192.0.2.0/24, with these members added or replaced.
fn network(members: Value) -> Value {
    let mut network = json!({
        "objectClassName": "ip network", "startAddress": "192.0.2.0", "endAddress": "192.0.2.255",
    });
    network.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    network
}

fn entity(properties: Value) -> Value {
    json!({ "objectClassName": "entity", "handle": "AL1", "vcardArray": ["vcard", properties] })
}

#[test]
fn a_network_keeps_its_members_and_is_active_unless_it_says_otherwise() {
    let record = first_record(network(json!({
        "handle": "NET-1", "name": "ALDER-NET", "type": "ASSIGNED PA", "country": "NL",
        "events": [{ "eventAction": "registration", "eventDate": "2023-12-31T19:00:00-05:00" }],
    })));
    let registration = record.registration().unwrap();
    assert_eq!([&*record.handle(), &registration.range.to_string()], ["NET-1", "192.0.2.0/24"]);
    assert_eq!(
        [&registration.name, &registration.kind, &registration.country],
        ["ALDER-NET", "ASSIGNED PA", "NL"]
    );
    assert_eq!((record.status, record.events[0].time), (Statuses::ACTIVE, 1_704_067_200));
    assert_eq!(first_record(network(json!({ "status": ["inactive"] }))).status, Statuses::INACTIVE);
}

#[test]
fn a_remark_names_the_source_before_the_self_link_and_port43_do() {
    let source = |members| first_record(network(members)).source;
    let links = json!([{ "rel": "self", "href": "https://rdap.example.net/ip/192.0.2.0" }]);
    let remarks = json!([{ "title": "Source", "description": ["TEST"] }]);
    assert_eq!(source(json!({ "remarks": remarks, "links": links })), "TEST");
    assert_eq!(source(json!({ "links": links, "port43": "whois.arin.net" })), "rdap.example.net");
    assert_eq!(source(json!({ "port43": "whois.arin.net" })), "ARIN");
}

#[test]
fn an_address_may_have_a_length_and_an_autnum_only_a_handle() {
    let range = |object| first_record(object).registration().unwrap().range.to_string();
    assert_eq!(range(network(json!({ "startAddress": "192.0.2.0/32" }))), "192.0.2.0/24");
    assert_eq!(range(json!({ "objectClassName": "autnum", "handle": "AS64496" })), "64496");
}

#[test]
fn only_links_about_the_object_are_kept() {
    let links =
        ["self", "related", "about", "geo"].map(|rel| json!({ "rel": rel, "href": "https://example.net/" }));
    let record = first_record(network(json!({ "links": links })));
    assert_eq!(record.links.iter().map(|link| &link.rel).collect::<Vec<_>>(), ["about", "geofeed"]);
}

#[test]
fn a_nested_entity_is_a_contact_and_a_partial_record() {
    let nested = entity(json!([["fn", {}, "text", "Ada Alder"]]));
    let found = read(network(json!({ "entities": [nested] })).to_string());
    assert_eq!(found.records[0].contacts[0].handle, "AL1");
    assert_eq!(found.records[1].card().unwrap().name, "Ada Alder");
    assert_eq!(found.ranks, [Rank::Full, Rank::Partial]);
}

#[test]
fn at_ripe_a_registrant_that_is_no_organisation_is_a_maintainer() {
    let entities =
        ["ALDER-MNT", "ORG-AL1-RIPE"].map(|handle| json!({ "handle": handle, "roles": ["registrant"] }));
    let holder = |port43: &str| {
        first_record(network(json!({ "port43": port43, "entities": entities })))
            .holder()
            .unwrap()
            .handle
            .clone()
    };
    assert_eq!(holder("whois.ripe.net"), "ORG-AL1-RIPE");
    assert_eq!(holder("whois.arin.net"), "ALDER-MNT");
}

#[test]
fn a_jcard_without_a_kind_is_an_individuals() {
    let record = first_record(entity(json!([
        ["adr", {}, "text", ["", "", "1 Alder Road", "Exampleton", "", "", "NL"]],
        ["tel", { "type": ["work", "fax"] }, "uri", "tel:+1-202-555-0100"],
    ])));
    let card = record.card().unwrap();
    assert_eq!(card.kind, Kind::Individual);
    assert_eq!(card.addresses, ["1 Alder Road\nExampleton\nNL"]);
    assert_eq!((&*card.phones[0].number, card.phones[0].fax), ("+1-202-555-0100", true));
}

#[test]
fn pref_marks_an_abuse_mailbox_at_apnic_but_not_at_ripe() {
    for (port43, is_abuse) in [("whois.apnic.net", true), ("whois.ripe.net", false)] {
        let mut object = entity(json!([["email", { "pref": "1" }, "text", "noc@example.net"]]));
        object["port43"] = port43.into();
        assert_eq!(first_record(object).card().unwrap().has_abuse_mailbox(), is_abuse, "{port43}");
    }
}

#[test]
fn a_domain_is_kept_without_its_bad_ds_record() {
    let object = json!({
        "objectClassName": "domain", "ldhName": "2.0.192.in-addr.arpa.",
        "nameServers": [{ "ldhName": "ns.example.net", "ipAddresses": { "v4": ["192.0.2.53"] } }],
        "secureDNS": { "dsData": [{ "keyTag": 65536, "algorithm": 13, "digestType": 2, "digest": "01" }] },
    });
    let found = read(object.to_string());
    let Body::Domain(domain) = &found.records[0].body else { panic!("not a domain") };
    assert_eq!(domain.name.as_str(), "2.0.192.in-addr.arpa");
    assert_eq!(domain.nameservers[0].addresses[0].to_string(), "192.0.2.53");
    assert_eq!(found.warnings, ["dsData left out: keyTag is missing, or not a number in range"]);
}

#[test]
fn the_rpki_classes_keep_their_resources() {
    let found = read(json_lines(&[
        json!({
            "objectClassName": "rpki1_roa", "originAutnum": 64496,
            "roaIps": [{ "ip": "2001:db8::/32", "maxLength": 48 }],
        }),
        json!({ "objectClassName": "rpki1_aspa", "customerAutnum": 64496, "providerAutnums": [64497] }),
        json!({ "objectClassName": "rpki1_x509ResourceCert", "ips": ["192.0.2.0/25", "192.0.2.128/25"] }),
    ]));
    let bodies: Vec<_> = found.records.iter().map(|record| &record.body).collect();
    let [Body::Roa(roa), Body::Aspa(aspa), Body::Certificate(certificate)] = bodies[..] else {
        panic!("{bodies:?}")
    };
    assert_eq!((roa.origin, roa.prefixes[0].max_length), (64496, 48));
    assert_eq!((aspa.customer, &aspa.providers[..]), (64496, &[64497][..]));
    assert_eq!(certificate.resources[0].to_string(), "192.0.2.0/24");
}

#[test]
fn a_bad_search_result_does_not_cost_the_others() {
    let results = [
        json!({ "objectClassName": "widget" }),
        json!({ "objectClassName": "rpki1_roa" }),
        network(json!({})),
    ];
    let found = read(json!({ "ipSearchResults": results }).to_string());
    assert_eq!(found.bad, ["1: 'widget' is not an RDAP object class", "1: the ROA has no roaIps"]);
    assert_eq!(found.records.len(), 1);
}

#[test]
fn a_saved_404_is_counted_and_any_other_error_is_refused() {
    assert_eq!(read(r#"{"errorCode": 404}"#).unserved, ["saved RDAP answers that say 404"]);
    assert!(refusal(r#"{"errorCode": 429}"#).contains("this is an RDAP error (429)"));
}

#[test]
fn bulk_metadata_names_and_dates_the_source() {
    let metadata = json!({ "producer": "TEST", "productionDate": "2024-01-01T00:00:00Z", "objectCount": 1 });
    let found = read(json_lines(&[metadata, network(json!({}))]));
    assert_eq!(found.records[0].source, "TEST");
    assert_eq!(found.dates, [("TEST".to_owned(), Some(1_704_067_200))]);
}

#[test]
fn one_missing_object_is_a_warning_except_in_an_export() {
    let mut file = [json!({ "objectCount": 2 }), network(json!({}))];
    assert_eq!(read(json_lines(&file)).warnings, ["the header declares 2 records, and the file has 1"]);
    file[0]["rdapEdge_snapshot"] = json!({ "format": 2 });
    assert!(refusal(json_lines(&file)).contains("the export is truncated: it declares 2 records, and has 1"));
}
