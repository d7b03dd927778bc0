//! Tests how exports and signed objects become RPKI records, and how those are tied to the registries.

use super::*;

const CSV: &str = "URI,ASN,IP Prefix,Max Length\n";

/// Returns an export of single payloads for AS1, which names no object.
fn payloads(prefixes: &[&str]) -> String {
    let roas: Vec<_> = prefixes.iter().map(|prefix| format!(r#"{{"asn":1,"prefix":"{prefix}"}}"#)).collect();
    format!(r#"{{"roas":[{}]}}"#, roas.join(","))
}

/// Returns an export whose rows all belong to one ROA for AS1.
fn object(prefixes: &[&str]) -> String {
    prefixes
        .iter()
        .fold(CSV.to_owned(), |csv, prefix| format!("{csv}rsync://r.example/a.roa,AS1,{prefix},\n"))
}

fn prefixes(mirror: &Mirror) -> Vec<Vec<String>> {
    mirror.all(Class::Roa).map(|roa| roa.ranges().iter().map(Range::to_string).collect()).collect()
}

fn only_roa(mirror: &Mirror) -> &Record {
    let [roa] = mirror.all(Class::Roa).collect::<Vec<_>>()[..] else { panic!("not one ROA") };
    roa
}

/// Links signed objects of `sample/`, under their paths in a validator's cache.
fn signed(paths: &[&str]) -> Mirror {
    let mut intake = Intake::default();
    for path in paths {
        let path = format!("{}/../sample/rpki.example.net/{path}", env!("CARGO_MANIFEST_DIR"));
        format::read_bytes(&path, &std::fs::read(&path).unwrap(), &mut intake).unwrap();
    }
    Mirror::of(intake, PersonalData::Names)
}

#[test]
fn rows_with_one_uri_are_one_roa_and_a_later_file_replaces_it() {
    let first = object(&["10.0.1.0/24", "10.0.0.0/24"]);
    assert_eq!(prefixes(&link(&[&first])), [["10.0.0.0/24", "10.0.1.0/24"]]);
    assert_eq!(prefixes(&link(&[&first, &object(&["10.0.2.0/24"])])), [["10.0.2.0/24"]]);
}

#[test]
fn a_payload_is_kept_once_unless_an_object_contains_it() {
    let single = payloads(&["10.0.0.0/24", "10.0.9.0/24", "10.0.9.0/24"]);
    let mirror = link(&[&single, &object(&["10.0.0.0/24", "10.0.1.0/24"])]);
    assert_eq!(prefixes(&mirror), [vec!["10.0.0.0/24", "10.0.1.0/24"], vec!["10.0.9.0/24"]]);
    assert_eq!(mirror.named("AS1-10.0.9.0-24-24").remarks[0].title, "Validated payload");
}

#[test]
fn an_exported_aspa_is_replaced_by_the_object_of_its_customer() {
    let registered =
        r#"{"objectClassName":"rpki1_aspa","handle":"A","customerAutnum":1,"providerAutnums":[2]}"#;
    let mirror = link(&[
        registered,
        r#"{"aspas":[{"customer_asid":1,"providers":[3]},{"customer_asid":5,"providers":[3]}]}"#,
    ]);
    assert_eq!(mirror.handles(Class::Aspa), ["A", "ASPA-AS5"]);
}

#[test]
fn of_two_versions_the_newer_has_the_plain_handle() {
    let version = |year: u32, digit: &str| {
        let digests = format!(r#""digests":[{{"digest":"{}"}}]"#, digit.repeat(64));
        format!(
            r#"{{"objectClassName":"rpki1_aspa","handle":"A","customerAutnum":1,{digests},"notValidBefore":"{year}-01-01"}}"#
        )
    };
    for mirror in in_either_order(&version(2025, "a"), &version(2024, "b")) {
        assert_eq!(mirror.handles(Class::Aspa), ["A", "A-bbbbbbbb"]);
    }
}

#[test]
fn an_object_over_the_limit_is_a_named_bad_record_and_replaces_nothing() {
    let many: Vec<String> = (0..60_000).map(|at| format!("2001:db8:{at:x}::/48")).collect();
    let mirror =
        link(&[&object(&many.iter().map(String::as_str).collect::<Vec<_>>()), &payloads(&["2001:db8::/48"])]);
    assert_eq!(prefixes(&mirror), [["2001:db8::/48"]]);
    assert!(mirror.report.malformed.first[0].starts_with("input:2: the record is over the limit"));
}

#[test]
fn metadata_names_an_object_and_an_entry_for_none_is_a_warning() {
    let metadata =
        r#"{"rpki_metadata":{"rsync://r.example/a.roa":{"name":"A"},"rsync://r.example/b.roa":{}}}"#;
    let mirror = link(&[metadata, &object(&["10.0.0.0/24"])]);
    assert_eq!(only_roa(&mirror).publication().unwrap().name, "A");
    assert_eq!(mirror.report.warnings.first, ["input: no RPKI object is rsync://r.example/b.roa"]);
}

#[test]
fn an_object_and_its_issuer_tell_each_other_where_they_are_published() {
    let publication =
        |mirror: &Mirror, class| mirror.all(class).next().unwrap().publication().unwrap().clone();
    let (roa, issuer, both) =
        (signed(&["acme/acme.roa"]), signed(&["nic/acme.cer"]), signed(&["acme/acme.roa", "nic/acme.cer"]));
    assert_eq!(
        [publication(&roa, Class::Roa).notification_uri, publication(&issuer, Class::Certificate).uri],
        ["", ""]
    );
    assert!(publication(&both, Class::Roa).notification_uri.starts_with("https://"));
    assert_eq!(publication(&both, Class::Certificate).uri, "rsync://rpki.example.net/nic/acme.cer");
}

#[test]
fn a_network_is_related_to_the_classes_that_overlap_it() {
    let mirror = link(&[
        &rpsl("inetnum: 10.0.0.0/25;; inetnum: 10.0.0.0/8;; inetnum: 10.1.0.0/24"),
        &payloads(&["10.0.0.0/24"]),
    ]);
    assert_eq!(
        ["10.0.0.1", "10.9.9.9", "10.1.0.1"].map(|value| mirror.at(value).related.contains(Class::Roa)),
        [true, true, false]
    );
}

#[test]
fn a_roas_entity_is_the_holder_of_its_prefix() {
    let mirror = link(&[&rows("arin", &["ipv4|10.0.0.0|512|H"]), &payloads(&["10.0.0.0/24"])]);
    assert_eq!(registrants(only_roa(&mirror)), ["H-ARIN"]);
}

/// Returns the registrants of a ROA for 10.0.0.0/24 that is linked with `inputs`.
fn holders(inputs: &[&str]) -> Vec<String> {
    let roa = payloads(&["10.0.0.0/24"]);
    registrants(only_roa(&link(&[inputs, &[&roa]].concat()))).into_iter().map(str::to_owned).collect()
}

#[test]
fn a_roas_entity_is_the_largest_delegations_holder_and_no_customer_registry_or_maintainer() {
    let around = rpsl("inetnum: 10.0.0.0/8; status: ALLOCATED UNSPECIFIED; org: ORG-NCC1-RIPE; source: RIPE;;
        inetnum: 10.0.0.0/24; org: CUSTOMER; source: RIPE;; inetnum: 10.0.0.0/12; org: STRANGER; source: RADB");
    let isp = |members| rpsl(&format!("inetnum: 10.0.0.0/16; {members}; source: RIPE"));
    assert_eq!(holders(&[&around, &isp("mnt-by: M; org: ISP")]), ["ISP"]);
    assert_eq!(holders(&[&around, &isp("status: ALLOCATED UNSPECIFIED; org: ISP")]), ["ISP"]);
    assert_eq!(
        holders(&[&around, &isp("mnt-by: M"), &rows("ripencc", &["ipv4|10.0.0.0|65536|H"])]),
        ["H-RIPE"]
    );
    assert!(holders(&[&around, &isp("mnt-by: M")]).is_empty());
    let independent = rpsl("inetnum: 10.0.0.0/23; status: ASSIGNED PI; org: PI; source: RIPE");
    assert_eq!(holders(&[&around, &isp("status: ALLOCATED UNSPECIFIED; org: ISP"), &independent]), ["PI"]);
}

#[test]
fn a_roas_entity_is_an_allocations_organisation_rather_than_the_holder_of_a_wider_row() {
    let below = |status| rpsl(&format!("inetnum: 10.0.0.0/23; status: {status}; org: O; source: RIPE"));
    let row = rows("ripencc", &["ipv4|10.0.0.0|1536|H"]);
    assert_eq!(
        [holders(&[&row, &below("ALLOCATED PA")]), holders(&[&row, &below("ASSIGNED PA")])],
        [["O"], ["H-RIPE"]]
    );
}

#[test]
fn outside_the_rirs_a_maintainer_stands_for_the_holder_unless_it_is_the_registrys() {
    let dump = rpsl(
        "inetnum: 10.0.0.0/8; mnt-by: DN42-MNT; source: DN42;; inetnum: 10.0.0.0/22; mnt-by: A-MNT; source: DN42",
    );
    assert_eq!(holders(&[&dump]), ["A-MNT"]);
}
