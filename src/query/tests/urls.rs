//! Which query each URL is, and which status a wrong one gets.

#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::parse;
use crate::query::{Api, FieldSet, Lookup, Options, Property, Query, Search};
use crate::record::{Class, Field, Statuses};

fn lookup(url: &str) -> Lookup {
    let Ok(Query::Lookup(lookup)) = parse(url) else { panic!("{url} is no lookup") };
    lookup
}

fn search(url: &str) -> (Search, Options) {
    let Ok(Query::Search(search, options)) = parse(url) else { panic!("{url} is no search") };
    (search, options)
}

#[test]
fn lookups_have_the_canonical_paths_of_rfc_9082() {
    for (url, canonical) in [
        ("ip/192.0.2.130/", "ip/192.0.2.130"),
        ("ip/192.0.2.130/24?unknown=%ff", "ip/192.0.2.0/24"),
        ("ip/2001%3ADB8::%25eth0", "ip/2001:db8::"),
        ("ip/198.51.100.10-198.51.100.59", "ip/198.51.100.10"),
        ("autnum/AS64496-AS64511", "autnum/64496"),
        ("domain/0/25.2.0.192.IN-ADDR.ARPA.", "domain/0%2F25.2.0.192.in-addr.arpa"),
    ] {
        assert_eq!(lookup(url).canonical_path().as_deref(), Some(canonical));
    }
}

#[test]
fn handles_and_names_are_folded() {
    assert!(matches!(lookup("entity/ORG-1"), Lookup::Key { class: Class::Entity, key } if key == "org-1"));
    assert!(matches!(lookup("nameserver/NS1.Example."), Lookup::Key { key, .. } if key == "ns1.example"));
    let Lookup::Covering { handle, .. } = lookup("ip/192.0.2.0/24?handle=NET-1") else { panic!() };
    assert_eq!(handle.as_deref(), Some("net-1"));
}

#[test]
fn up_and_top_are_lookups_and_down_and_bottom_are_searches() {
    assert!(matches!(lookup("ips/rirSearch1/rdap-up/192.0.2.0/28"), Lookup::Up(_)));
    let Lookup::Top(relative) = lookup("ips/rirSearch1/rdap-top/192.0.2.1?status=active") else { panic!() };
    assert_eq!(relative.status, Some(Statuses::ACTIVE));
    assert!(matches!(search("autnums/rirSearch1/rdap-down/64496-64511"), (Search::Down(_), _)));
    assert!(matches!(search("domains/rirSearch1/rdap-bottom/192.in-addr.arpa"), (Search::Bottom(_), _)));
}

#[test]
fn a_domain_pattern_uses_the_index_of_its_more_selective_end() {
    for (url, expected) in [
        ("domains?name=*.0.192.in-addr.arpa", Field::NameSuffix),
        ("domains?name=2*.in-addr.arpa", Field::Name),
        ("domains?nsLdhName=ns1.acme*.net", Field::Nameserver),
    ] {
        assert!(matches!(search(url), (Search::Term { field, .. }, _) if field == expected), "{url}");
    }
}

#[test]
fn predicates_are_sorted_from_exact_values_to_roles() {
    let (search, _) = search("ips/reverse_search/entity?role=abuse&fn=Blue*&handle=X&unknown=1");
    let properties: Vec<_> = search.predicates().iter().map(|predicate| predicate.property).collect();
    assert_eq!(properties, [Property::Handle, Property::Name, Property::Role]);
}

#[test]
fn options_default_to_the_first_page_in_full_without_a_count() {
    let (_, options) = search("ips?name=a");
    assert!(matches!(options, Options { cursor: None, count: false, field_set: FieldSet::Full, .. }));
    let (_, options) = search("ips?name=a&count=YES&fieldSet=id");
    assert!(matches!(options, Options { count: true, field_set: FieldSet::Id, .. }));
}

#[test]
fn paths_outside_rdap() {
    assert!(matches!(parse("help"), Ok(Query::Help)));
    assert!(matches!(parse("health"), Ok(Query::Health(None))));
    assert!(matches!(parse("api/v1/summary/a/b"), Ok(Query::Api(Api::Summary(value))) if value == "a/b"));
    let validity = parse("api/v1/validity/AS64496/192.0.2.0/24");
    assert!(matches!(validity, Ok(Query::Api(Api::Validity { origin: 64496, .. }))));
    assert!(Query::takes_batch("api/v1/summary/") && !Query::takes_batch("api/v1/summary/64496"));
    assert!(Query::is_api("api/%ff") && !Query::is_api("apis"));
}

#[test]
fn wrong_urls_get_their_documented_status() {
    let too_many_predicates = format!("ips/reverse_search/entity?{}", "handle=a&".repeat(17));
    for (url, status) in [
        ("nothing", 400),
        ("ip/192.0.2.0/99", 400),
        ("autnum/4294967296", 400),
        ("entity/%00", 400),
        ("ips", 400),
        ("ips?name=a&handle=b", 400),
        ("ips?name=a&sort=name", 400),
        ("ips?name=a&count=maybe", 400),
        ("ips?name=a&fieldSet=all", 400),
        ("ips?name=a&cursor=b", 400),
        ("ips/rirSearch1/rdap-left/192.0.2.0", 400),
        ("ips/rirSearch1/rdap-up/192.0.2.0?status=nice", 400),
        ("autnums/rirSearch1/rdap-up/64496-64496", 400),
        ("domains/rirSearch1/rdap-up/example.net", 400),
        ("ips/reverse_search/entity?role=abuse", 400),
        (&too_many_predicates, 400),
        ("health?source=a", 400),
        ("health?max_age=2w", 400),
        ("api/v1/validity/64496/192.0.2.0", 400),
        ("ips?name=*a", 422),
        ("nameservers?ip=192.0.2.*", 422),
        ("ips/reverse_search/entity?tel=1", 501),
        ("ips/reverse_search/domain?handle=a", 501),
    ] {
        assert_eq!(parse(url).err().map(|refusal| refusal.status.as_u16()), Some(status), "{url}");
    }
}
