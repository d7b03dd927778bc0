//! Tests of how a format is chosen. Each reader's own tests show that its ordinary file is recognised.

use crate::format::recorder::{read, refusal};

const STATISTICS_ROW: &str = "demo|NL|asn|64496|1|20150310|assigned\n";
const ROUTE_ROW: &str = "192.0.2.0/24 64496\n";
const ROUTE_OBJECT: &str = "{\"CIDR\": \"192.0.2.0/24\", \"ASN\": 64496}\n";

#[track_caller]
fn assert_refused(input: &str, cause: &str) {
    let error = refusal(input);
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_title_and_comments_may_precede_the_data_and_count_as_lines() {
    let found = read(format!("[Our delegations]\n\n# note\n{STATISTICS_ROW}demo|NL\n"));
    assert_eq!(found.records.len(), 1);
    assert_eq!(found.bad, ["5: a row needs 7 fields, and this has 2"]);
    assert_eq!(read(format!("\n# note\n{ROUTE_OBJECT}")).routes.len(), 1);
}

#[test]
fn text_is_decoded_before_its_format_is_chosen() {
    let bytes: Vec<u8> = STATISTICS_ROW.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(bytes).records.len(), 1);
}

#[test]
fn a_format_of_rows_needs_the_first_line_or_half_of_all() {
    assert_eq!(read(format!("{ROUTE_ROW}one\ntwo\n")).routes.len(), 1);
    assert_eq!(read(format!("A title\n{ROUTE_ROW}")).routes.len(), 1);
    assert_refused(&format!("A README\nwith an example:\n{ROUTE_ROW}"), "input is unrecognised: expected ");
}

#[test]
fn rows_are_ambiguous_if_another_format_fits_half_as_many() {
    let mixed = |routes| ROUTE_ROW.repeat(routes) + "64496 ACME, NL\n";
    assert_refused(&mixed(2), "could be a pyasn or bgp.tools BGP table or a list of AS names");
    assert_eq!(read(mixed(3)).routes.len(), 3);
}

#[test]
fn json_that_is_not_data_is_a_bad_record_only_beside_some_that_is() {
    let found = read(format!("{{}}\n{ROUTE_OBJECT}{{,}}\n"));
    assert_eq!(found.bad[0], "1: the JSON object is not registry data");
    assert!(found.bad[1].starts_with("3: the JSON is malformed"));
    assert_refused("{}", "input is unrecognised");
    assert_refused("{,}", "the JSON value at line 1 is malformed");
}

#[test]
fn an_object_that_a_sequence_declines_goes_to_its_own_reader() {
    assert_eq!(read(format!("{{\"rdapEdge_routes\": {{\"count\": 0}}}}\n{ROUTE_OBJECT}")).routes.len(), 1);
}

#[test]
fn what_a_failed_download_leaves_is_named() {
    assert_refused(" \n", "input is empty");
    assert_refused("<html lang=en><body>Log in", "this is an HTML page");
    assert_refused("Moved\n<HTML>", "this is an HTML page");
    assert_refused("<Error><Code>AccessDenied</Code></Error>", "this is a server's error page");
}
