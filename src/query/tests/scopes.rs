//! The scopes that the first release hashed into its cursors. No expected text here may ever change.

#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::parse;
use crate::query::{Api, Query};

fn scope_of(url: &str) -> String {
    match parse(url).unwrap() {
        Query::Search(_, options) => options.scope,
        Query::Api(Api::Routes(search)) => search.scope,
        _ => panic!("{url} is no search"),
    }
}

#[test]
fn relations() {
    assert_eq!(
        scope_of("ips/rirSearch1/rdap-down/192.0.2.0/24"),
        concat!(
            "Down(Relative { class: Network, range: Range { space: V4, first: 3221225984, ",
            "last: 3221226239 }, status: None })"
        )
    );
    assert_eq!(
        scope_of("ips/rirSearch1/rdap-bottom/2001:db8::/32?status=active"),
        concat!(
            "Bottom(Relative { class: Network, range: Range { space: V6, ",
            "first: 42540766411282592856903984951653826560, ",
            "last: 42540766490510755371168322545197776895 }, status: Some(Statuses(1)) })"
        )
    );
    assert_eq!(
        scope_of("autnums/rirSearch1/rdap-down/64496-64511?status=reserved"),
        concat!(
            "Down(Relative { class: Autnum, range: Range { space: Asn, first: 64496, ",
            "last: 64511 }, status: Some(Statuses(4)) })"
        )
    );
    assert_eq!(
        scope_of("domains/rirSearch1/rdap-bottom/2.0.192.in-addr.arpa?status=removed"),
        concat!(
            "Bottom(Relative { class: Domain, range: Range { space: V4, first: 3221225984, ",
            "last: 3221226239 }, status: Some(Statuses(2048)) })"
        )
    );
}

#[test]
fn searches_by_term() {
    assert_eq!(
        scope_of("ips?name=ACME*"),
        r#"Term { class: Network, field: Name, pattern: Pattern { start: "acme", end: Some("") } }"#
    );
    assert_eq!(
        scope_of("autnums?handle=AS64496"),
        r#"Term { class: Autnum, field: Handle, pattern: Pattern { start: "as64496", end: None } }"#
    );
    assert_eq!(
        scope_of("domains?name=*.example"),
        concat!(
            r#"Term { class: Domain, field: NameSuffix, pattern: Pattern { start: "elpmaxe.", "#,
            r#"end: Some("") } }"#
        )
    );
    assert_eq!(
        scope_of("domains?nsLdhName=ns*.ex"),
        concat!(
            r#"Term { class: Domain, field: NameserverSuffix, pattern: Pattern { start: "xe.", "#,
            r#"end: Some("sn") } }"#
        )
    );
    assert_eq!(
        scope_of("nameservers?ip=2001:DB8::1"),
        concat!(
            r#"Term { class: Nameserver, field: Address, pattern: Pattern { start: "2001:db8::1", "#,
            "end: None } }"
        )
    );
    assert_eq!(
        scope_of("rpki1_roas?originAutnum=64496"),
        r#"Term { class: Roa, field: Asn, pattern: Pattern { start: "64496", end: None } }"#
    );
    assert_eq!(
        scope_of("rpki1_aspas?providerAutnum=AS64497"),
        r#"Term { class: Aspa, field: Asn, pattern: Pattern { start: "64497", end: None } }"#
    );
    assert_eq!(
        scope_of("rpki1_x509ResourceCerts?issuer=CN=a"),
        r#"Term { class: Certificate, field: Issuer, pattern: Pattern { start: "cn=a", end: None } }"#
    );
    assert_eq!(
        scope_of("rpki1_x509ResourceCerts?subject=CN=b*"),
        concat!(
            r#"Term { class: Certificate, field: Subject, pattern: Pattern { start: "cn=b", "#,
            r#"end: Some("") } }"#
        )
    );
    assert_eq!(
        scope_of("rpki1_x509ResourceCerts?subjectKeyIdentifier=AB:CD"),
        concat!(
            r#"Term { class: Certificate, field: KeyIdentifier, pattern: Pattern { start: "abcd", "#,
            "end: None } }"
        )
    );
}

#[test]
fn certificates_by_resource() {
    assert_eq!(
        scope_of("rpki1_x509ResourceCerts?cidr=192.0.2.0/24"),
        "Certificates(Range { space: V4, first: 3221225984, last: 3221226239 })"
    );
    assert_eq!(
        scope_of("rpki1_x509ResourceCerts?autnum=64496"),
        "Certificates(Range { space: Asn, first: 64496, last: 64496 })"
    );
}

#[test]
fn reverse_searches() {
    assert_eq!(
        scope_of("ips/reverse_search/entity?role=abuse&fn=Blue*&email=a+b@example.net&handle=X"),
        concat!(
            "Reverse { class: Network, related: Entity, predicates: [Predicate { property: Email, ",
            r#"pattern: Pattern { start: "a+b@example.net", end: None } }, "#,
            r#"Predicate { property: Handle, pattern: Pattern { start: "x", end: None } }, "#,
            r#"Predicate { property: Name, pattern: Pattern { start: "blue", end: Some("") } }, "#,
            r#"Predicate { property: Role, pattern: Pattern { start: "abuse", end: None } }] }"#
        )
    );
    assert_eq!(
        scope_of("rpki1_roas/reverse_search/ip?handle=NET-1"),
        concat!(
            "Reverse { class: Roa, related: Network, predicates: [Predicate { property: Handle, ",
            r#"pattern: Pattern { start: "net-1", end: None } }] }"#
        )
    );
}

#[test]
fn quotes_and_unprintable_characters_are_escaped() {
    assert_eq!(
        scope_of(r#"entities?fn=O'Neil "A\B""#),
        concat!(
            r#"Term { class: Entity, field: Name, pattern: Pattern { start: "o'neil \"a\\b\"", "#,
            "end: None } }"
        )
    );
    assert_eq!(
        scope_of("entities?fn=Café 東京 🌐*"),
        r#"Term { class: Entity, field: Name, pattern: Pattern { start: "café 東京 🌐", end: Some("") } }"#
    );
    assert_eq!(
        scope_of("entities?fn=q\u{301}\u{200b}\u{e000}\u{ad}\u{10ffff}"),
        concat!(
            "Term { class: Entity, field: Name, ",
            r#"pattern: Pattern { start: "q\u{301}\u{200b}\u{e000}\u{ad}\u{10ffff}", end: None } }"#
        )
    );
}

#[test]
fn routes() {
    assert_eq!(scope_of("api/v1/routes/AS64496"), "routes 64496");
    assert_eq!(scope_of("api/v1/routes/64496-64511"), "routes 64496-64511");
    assert_eq!(scope_of("api/v1/routes/192.0.2.1"), "routes 192.0.2.1/32");
    assert_eq!(scope_of("api/v1/routes/192.0.2.1-192.0.2.9"), "routes 192.0.2.1-192.0.2.9");
    assert_eq!(scope_of("api/v1/routes/2001:DB8::/32"), "routes 2001:db8::/32");
}

#[test]
fn a_released_cursor_is_accepted_and_written_again() {
    let released = "AgEEYWNtZSnqJQ0TzTvejA";
    let Ok(Query::Search(_, options)) = parse(&format!("ips?name=acme*&cursor={released}")) else {
        panic!("the cursor is refused");
    };
    assert_eq!(options.cursor.unwrap().encode(&options.scope), released);
}
