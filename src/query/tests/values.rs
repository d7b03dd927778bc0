//! The parts of a request: patterns, parameters, cursors, batch bodies and ages.

#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use crate::query::{Cursor, Freshness, Keys, Parameters, Pattern, batch_values};
use crate::snapshot::Source;

#[test]
fn patterns_match_as_in_rfc_9082() {
    let exact = Pattern::parse(" Ｓtraße ").unwrap();
    assert!(exact.matches("strasse") && !exact.matches("strassen"));
    let open = Pattern::parse("Exam*").unwrap();
    assert!(open.matches("exam") && open.matches("example.net") && !open.matches("an exam"));
    let domain = Pattern::parse_domain("exam*.com.").unwrap();
    assert!(domain.matches("example.com") && !domain.matches("example.net"));
    assert!(domain.backwards().matches("moc.elpmaxe"));
    assert!(!Pattern::parse_domain("a.b*.b").unwrap().matches("a.b"), "the two parts may not overlap");
}

#[test]
fn a_pattern_is_printable_and_has_one_star_at_an_end() {
    for (text, status) in [(" ", 400), ("a\0", 400), ("a\u{fffd}", 400), ("a*b", 422), ("a*.b*", 422)] {
        assert_eq!(Pattern::parse(text).unwrap_err().status, status, "{text}");
        assert_eq!(Pattern::parse_domain(text).unwrap_err().status, status, "{text}");
    }
}

#[test]
fn parameters_are_decoded_as_a_form() {
    let parameters = Parameters::parse("fn=a+b%2Bc=d&&flag&twice=1&twice=2&bad=%ff");
    assert_eq!(parameters.get("fn").unwrap(), Some("a b+c=d"));
    assert_eq!(parameters.get("flag").unwrap(), Some(""));
    assert_eq!(parameters.get("bad").unwrap(), Some("\u{fffd}"));
    assert_eq!(parameters.get("FN").unwrap(), None);
    assert_eq!(parameters.get("twice").unwrap_err().status, 400);
}

#[test]
fn a_cursor_is_good_only_whole_and_in_its_own_scope() {
    let keys = Keys(vec![Vec::new(), vec![0, 0xff]]);
    let text = Cursor { page: 300, keys: keys.clone() }.encode("scope");
    let decoded = Cursor::decode(&text, "scope").unwrap();
    assert_eq!((decoded.page, decoded.keys), (300, keys));
    assert!(Cursor::decode(&text, "another scope").is_err());
    assert!((0..text.len()).all(|length| Cursor::decode(&text[..length], "scope").is_err()));
}

#[test]
fn a_batch_is_lines_or_a_json_array() {
    let values = |body: &str| batch_values(body.as_bytes()).map_err(|refusal| refusal.status.as_u16());
    assert_eq!(values("\u{feff}192.0.2.1\r\n \nAS64496").unwrap(), ["192.0.2.1", "AS64496"]);
    assert_eq!(values(r#"["192.0.2.1", 64496, null]"#).unwrap(), ["192.0.2.1", "64496", "null"]);
    assert_eq!(values("[2001:db8::1]:443").unwrap(), ["[2001:db8::1]:443"]);
    for broken in [r#"["192.0.2.1",]"#, "['192.0.2.1']", "[64496", "{}"] {
        assert_eq!(values(broken), Err(400), "{broken}");
    }
    assert_eq!(values(&"1\n".repeat(100)).unwrap().len(), 100);
    assert_eq!(values(&"1\n".repeat(101)), Err(413));
}

#[test]
fn a_source_is_stale_past_its_age_or_if_it_is_named_and_has_no_date() {
    let source = |name: &str, time| Source { name: name.to_owned(), time, ..Source::default() };
    let sources = [source("old", Some(0)), source("new", Some(7000)), source("undated", None)];
    let freshness = |query| Freshness::parse(&Parameters::parse(query)).unwrap().unwrap();
    for (query, stale) in [
        ("max_age=2h", ""),
        ("max_age=7199", "old"),
        ("max_age=3m", "old new"),
        ("max_age=1h&source=NEW&source=undated&source=absent", "undated absent"),
    ] {
        assert_eq!(freshness(query).stale(&sources, Some(7200)).unwrap().join(" "), stale, "{query}");
    }
    assert_eq!(freshness("max_age=1d").stale(&sources[2..], Some(0)).unwrap(), ["undated"]);
    assert_eq!(freshness("max_age=1d").stale(&sources, None).unwrap_err().status, 501);
}
