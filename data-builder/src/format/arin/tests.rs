//! Tests of the Bulk Whois readers, from the text of a file to what reaches the sink.

use rdap_edge::record::{Kind, Record, Roles, Statuses};

use crate::format::recorder::{Recorder, read};

const NETWORK: &str = "NetHandle: NET-192-0-2-0-1\nOrgID: ALDER\nParent: NET-192-0-0-0-0\n\
    NetName: ALDER-NET\nNetRange: 192.0.2.0 - 192.0.2.255\nNetType: Reassigned\n\
    RegDate: 2024-01-01\nTechHandle: AL1-ARIN\n";

fn read_xml(records: &str) -> Recorder {
    read(format!("<bulkwhois xmlns=\"http://www.arin.net/bulkwhois/core/v1\">\n{records}\n</bulkwhois>\n"))
}

fn ranges(found: &Recorder) -> Vec<String> {
    found.records.iter().map(|record| record.registration().unwrap().range.to_string()).collect()
}

fn kinds(found: &Recorder) -> Vec<Kind> {
    found.records.iter().map(|record| record.card().unwrap().kind).collect()
}

fn handles_with<'a>(record: &'a Record, role: &'a Roles) -> Vec<&'a str> {
    record.contacts_with(role).map(|contact| &*contact.handle).collect()
}

#[test]
fn a_network_has_its_handle_holder_parent_and_contacts() {
    let found = read(NETWORK);
    let network = &found.records[0];
    let registration = network.registration().unwrap();
    assert_eq!(ranges(&found), ["192.0.2.0/24"]);
    assert_eq!([&*network.handle(), &network.source], ["NET-192-0-2-0-1", "ARIN"]);
    assert_eq!(
        [&registration.name, &registration.kind, &registration.parent],
        ["ALDER-NET", "Reassigned", "NET-192-0-0-0-0"]
    );
    assert_eq!(handles_with(network, &Roles::REGISTRANT), ["ALDER"]);
    assert_eq!(handles_with(network, &Roles::TECHNICAL), ["AL1-ARIN"]);
    assert_eq!(network.events[0].time, 1_704_067_200);
}

#[test]
fn an_ipv6_address_may_end_in_one_colon() {
    let found = read("V6NetHandle: NET6-1\nNetRange: 2001:DB8: - 2001:DB8:FFFF:FFFF:FFFF:FFFF:FFFF:FFFF\n");
    assert_eq!(ranges(&found), ["2001:db8::/32"]);
}

#[test]
fn the_net_type_tells_pools_reserved_space_and_placeholders() {
    let with_type = |kind| read(NETWORK.replace("Reassigned", kind));
    assert_eq!(with_type("Allocated to ARIN").records[0].status, Statuses::ADMINISTRATIVE);
    assert_eq!(with_type("IANA Special Use").records[0].status, Statuses::RESERVED);
    assert_eq!(with_type("Allocated to APNIC").unserved, ["placeholders for what a registry does not hold"]);
}

#[test]
fn a_contact_is_an_individual_unless_it_is_a_role_account() {
    let found = read(
        "POCHandle: AL1-ARIN\nIsRole: N\nLastName: Alder\nFirstName: Ada\n\
         Street: 1 Alder Road\nStreet: Suite 2\nCity: Exampleton\nCountry: US\n\n\
         POCHandle: NOC1-ARIN\nIsRole: Y\n\n\
         OrgID: ALDER\nOrgName: Alder Inc.\nOrgAbuseHandle: NOC1-ARIN\n",
    );
    assert_eq!(kinds(&found), [Kind::Individual, Kind::Group, Kind::Org]);
    let person = found.records[0].card().unwrap();
    assert_eq!(person.name, "Ada Alder");
    assert_eq!(person.addresses, ["1 Alder Road\nSuite 2\nExampleton\nUS"]);
    assert_eq!(handles_with(&found.records[2], &Roles::ABUSE), ["NOC1-ARIN"]);
}

#[test]
fn a_resource_without_its_range_is_a_bad_record() {
    let found = read("NetHandle: NET-1\nNetName: ALDER\n\nASHandle: AS64496\n");
    assert_eq!(found.bad, ["1: the record has no NetRange", "4: the record has no ASNumber"]);
    assert_eq!(read_xml("<net><handle>NET-1</handle></net>").bad, ["2: the net has no startAddress"]);
}

#[test]
fn the_xml_gives_the_same_record_as_the_text() {
    let found = read_xml(
        r#"<net><handle>NET-192-0-2-0-1</handle><name>ALDER-NET</name><orgHandle>ALDER</orgHandle>
        <parentNetHandle>NET-192-0-0-0-0</parentNetHandle><registrationDate>2024-01-01</registrationDate>
        <netBlocks><netBlock><type>S</type><startAddress>192.000.002.000</startAddress>
        <endAddress>192.000.002.255</endAddress></netBlock></netBlocks>
        <pocLinks><pocLink function="T" handle="AL1-ARIN"/></pocLinks></net>"#,
    );
    assert_eq!(found.records, read(NETWORK).records);
}

#[test]
fn adjacent_net_blocks_are_one_network_and_a_gap_starts_another() {
    let block =
        |start| format!("<netBlock><startAddress>{start}</startAddress><cidrLenth>25</cidrLenth></netBlock>");
    let blocks = ["192.0.2.0", "192.0.2.128", "198.51.100.0"].map(block).concat();
    let found = read_xml(&format!("<net><handle>NET-1</handle><netBlocks>{blocks}</netBlocks></net>"));
    assert_eq!(ranges(&found), ["192.0.2.0/24", "198.51.100.0/25"]);
}

#[test]
fn an_asn_without_an_end_is_one_number() {
    let found = read_xml("<asn><handle>AS64496</handle><startAsNumber>64496</startAsNumber></asn>");
    assert_eq!(ranges(&found), ["64496"]);
}

#[test]
fn a_private_customer_is_an_individual() {
    let found = read_xml(
        "<customer><handle>C1</handle><privateCustomer>true</privateCustomer></customer>\
         <customer><handle>C2</handle></customer>",
    );
    assert_eq!(kinds(&found), [Kind::Individual, Kind::Org]);
}
