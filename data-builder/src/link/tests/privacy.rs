//! Tests which details of individuals are removed, and which stay.

use super::*;

const PERSON: &str =
    "person: Pat; nic-hdl: P; address: 4 Private Lane; phone: +1 202 555 0141; e-mail: pat@home.example";

fn emails<'a>(mirror: &'a Mirror, handle: &str) -> Vec<&'a str> {
    mirror.card(handle).emails.iter().map(|email| email.address.as_str()).collect()
}

#[test]
fn an_individual_keeps_only_a_name_unless_the_operator_says_otherwise() {
    let mirror = link(&[&rpsl(PERSON)]);
    let card = mirror.card("P");
    assert_eq!(
        (card.name.as_str(), card.emails.len(), card.phones.len(), card.addresses.len()),
        ("Pat", 0, 0, 0)
    );
    assert!(card.redacted.email && card.redacted.phone && card.redacted.address);
    assert_eq!(emails(&link_with(&[&rpsl(PERSON)], PersonalData::All), "P"), ["pat@home.example"]);
}

#[test]
fn an_abuse_mailbox_stays_and_an_abuse_contact_without_one_keeps_its_address() {
    let with_mailbox =
        rpsl(&format!("{PERSON}; abuse-mailbox: abuse@home.example;; aut-num: AS1; abuse-c: P"));
    assert_eq!(emails(&link(&[&with_mailbox]), "P"), ["abuse@home.example"]);
    assert_eq!(emails(&link(&[&rpsl(PERSON), &rpsl("aut-num: AS1; abuse-c: P")]), "P"), ["pat@home.example"]);
}

#[test]
fn a_whole_detail_is_removed_from_every_remark_and_a_short_one_from_records_that_name_its_owner() {
    let remark = "remarks: pat@home.example +1 202 555 0141 4 Private Lane, 555 0141";
    let mirror =
        link(&[&rpsl(PERSON), &rpsl(&format!("aut-num: AS1; tech-c: P; {remark};; aut-num: AS2; {remark}"))]);
    assert_eq!(["AS1", "AS2"].map(|value| mirror.at(value).remarks[0].lines.concat()), [",", ", 555 0141"]);
    assert!(mirror.at("AS2").remarks_redacted);
}

#[test]
fn addresses_and_handles_with_the_digits_of_a_phone_number_stay() {
    let objects = "person: P; nic-hdl: P; phone: +19 851 100 123;;
        aut-num: AS1; as-name: NET-198-51-100-123; remarks: from 198.51.100.123 or a19851100123";
    let mirror = link(&[&rpsl(objects)]);
    assert_eq!(registration(mirror.at("AS1")).name, "NET-198-51-100-123");
    assert_eq!(mirror.at("AS1").remarks[0].lines, ["from 198.51.100.123 or a19851100123"]);
}

#[test]
fn a_description_from_a_replaced_record_loses_even_the_short_details_of_that_records_contacts() {
    let copy = rpsl(
        "person: P; nic-hdl: P; address: Dam 12b; source: RADB;;
        aut-num: AS1; descr: Elm at Dam 12b; admin-c: P; source: RADB",
    );
    let mirror = link(&[&copy, &rows("ripencc", &["asn|1|1|"])]);
    assert_eq!((mirror.at("AS1").description(), mirror.at("AS1").contacts.len()), (Some("Elm at"), 0));
}

#[test]
fn a_company_that_trades_under_another_name_is_no_individual() {
    for (name, keeps_address) in [
        ("Ines Varga t/a Wren", false),
        ("Varga Ltd. trading as Wren", true),
        ("Elm Networks dba Wren", true),
    ] {
        let mirror =
            link(&[&rpsl(&format!("organisation: O; org-name: {name}; address: 41 Poplar Crescent"))]);
        assert_eq!(
            (&mirror.card("O").name[..], !mirror.card("O").addresses.is_empty()),
            (name, keeps_address)
        );
    }
}

#[test]
fn an_individuals_email_is_removed_from_a_roles_card_too() {
    let mirror = link(&[
        &rpsl(PERSON),
        &rpsl("role: R; nic-hdl: R; e-mail: pat@home.example;; aut-num: AS1; remarks: pat@home.example"),
    ]);
    assert_eq!(
        (mirror.at("AS1").remarks[0].lines.concat(), emails(&mirror, "R")),
        (String::new(), Vec::new())
    );
}

#[test]
fn a_phone_number_that_a_named_role_shows_too_stays_in_remarks() {
    let objects = rpsl(
        "role: Desk; nic-hdl: R; phone: +1 202 555 0141;;
        aut-num: AS1; admin-c: P; tech-c: R; remarks: 4 Private Lane; remarks: +1 202 555 0141",
    );
    assert_eq!(link(&[&rpsl(PERSON), &objects]).at("AS1").remarks[0].lines.concat(), "+1 202 555 0141");
}

#[test]
fn asterisks_are_no_description_unless_they_frame_one() {
    let mirror = link(&[&rpsl(
        "aut-num: AS1; descr: ********; source: APNIC;; aut-num: AS2; descr: ****; descr: Elm; source: APNIC",
    )]);
    let seen = |value| (mirror.at(value).description().is_some(), mirror.at(value).is_withheld);
    assert_eq!([seen("AS1"), seen("AS2")], [(false, true), (true, false)]);
}

#[test]
fn a_phone_number_is_removed_however_it_is_written_and_another_number_stays() {
    for (written, left) in [
        ("+31 20 123 4567", ""),
        ("+31 (0)20-123.45.67 x12", "x12"),
        ("0031201234567.", "."),
        ("(020) 123 4567", ""),
        ("call 1234567", "call"),
        ("+31 30 123 4567", "+31 30 123 4567"),
        ("+31 20 123 45678", "+31 20 123 45678"),
    ] {
        let objects = format!(
            "person: P; nic-hdl: P; phone: +31 20 1234567;; aut-num: AS1; tech-c: P; remarks: {written}"
        );
        assert_eq!(link(&[&rpsl(&objects)]).at("AS1").remarks[0].lines, [left]);
    }
}
