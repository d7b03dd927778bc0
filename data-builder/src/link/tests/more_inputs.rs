//! Tests two properties on generated registries.
//!
//! When an input that describes the same delegations is added, an answer that had a holder, an abuse
//! mailbox, a country or a registration date still has one, though perhaps another. And linking an export
//! gives the records that were exported.

use fastrand::Rng;
use rdap_edge::record::Action;
use rdap_edge::response::bulk_object;
use rdap_edge::snapshot::{Catalog, Object};

use super::*;

/// Five inputs that describe one generated registry, and the values to look up in it.
#[derive(Default)]
struct GeneratedInputs {
    extended: String,
    plain: String,
    dump: String,
    earlier_dump: String,
    copies: String,
    /// Each delegation, and for a network an address in each part in which it may have grown.
    values: Vec<String>,
    /// The ranges below the delegations.
    customers: Vec<String>,
}

/// Returns one RPSL record and its contacts, with each member left out by chance. The contacts' handles end
/// in `tag`.
fn record(rng: &mut Rng, head: &str, tag: &str, source: &str) -> String {
    let (mut own, mut others) = (format!("{head};"), String::new());
    let mut desk = |name: &str| {
        others += &format!(
            "role: Desk; nic-hdl: {name}-{tag}; abuse-mailbox: {name}@{tag}.example; source: {source};;"
        );
        format!("abuse-c: {name}-{tag};")
    };
    if rng.u8(..4) == 0 {
        own += &desk("OWN");
    }
    if rng.bool() {
        let abuse = if rng.bool() { desk("DESK") } else { String::new() };
        others += &format!("organisation: ORG-{tag}; org-name: Org; {abuse} source: {source};;");
        own += &format!("org: ORG-{tag};");
    }
    if rng.u8(..4) == 0 {
        let mailbox = if rng.bool() { format!("irt@{tag}.example") } else { "********".into() };
        others += &format!("irt: IRT-{tag}; abuse-mailbox: {mailbox}; source: {source};;");
        own += &format!("mnt-irt: IRT-{tag};");
    }
    for member in ["descr: Someone;", "country: DE;", "created: 2011-01-01;", "mnt-by: SOME-MNT;"] {
        own += if rng.bool() { member } else { "" };
    }
    format!("{own} source: {source};; {others}")
}

fn generate(rng: &mut Rng) -> GeneratedInputs {
    let (name, source, direct, below) = [
        ("ripencc", "RIPE", "status: ALLOCATED PA", "status: ASSIGNED PA"),
        ("apnic", "APNIC", "status: ALLOCATED PORTABLE", "status: ASSIGNED NON-PORTABLE"),
        ("afrinic", "AFRINIC", "netname: NO-STATUS", "netname: NO-STATUS"),
    ][rng.usize(..3)];
    let copy_source = ["RADB", "RIPE-NONAUTH", "SOME-IRR"][rng.usize(..3)];
    let mut generated = GeneratedInputs::default();
    for number in 1..=6 {
        let (head, parts) = if number <= 4 {
            let whole = format!("10.{number}.0.0/22");
            let sizes: &[u32] = [&[4][..], &[2, 2], &[1, 1, 2], &[3, 1]][rng.usize(..4)];
            let starts =
                sizes.iter().scan(0, |next, size| Some((std::mem::replace(next, *next + size), size)));
            generated.values.push(whole.clone());
            generated.values.extend((0..4).map(|part| format!("10.{number}.{part}.255")));
            let parts = starts.map(|(start, size)| format!("ipv4|10.{number}.{start}.0|{}", size * 256));
            (format!("inetnum: {whole}; {direct}"), parts.collect())
        } else {
            generated.values.push(format!("AS{}", number * 10));
            (format!("aut-num: AS{}", number * 10), vec![format!("asn|{}|1", number * 10)])
        };
        for part in parts {
            generated.extended += &rows(name, &[&format!("{part}|H{number}")]);
            generated.plain += &rows(name, &[&format!("{part}|")]);
        }
        generated.dump += &record(rng, &head, &format!("D{number}"), source);
        generated.earlier_dump += &record(rng, &head, &format!("E{number}"), source);
        generated.copies += &record(rng, &head, &format!("C{number}"), copy_source);
        if number <= 4 {
            let range = format!("10.{number}.0.0/{}", rng.u8(25..28));
            generated.dump +=
                &record(rng, &format!("inetnum: {range}; {below}"), &format!("S{number}"), source);
            generated.customers.push(range);
        }
    }
    for text in [&mut generated.dump, &mut generated.earlier_dump, &mut generated.copies] {
        *text = rpsl(text);
    }
    generated
}

/// Returns whether the answer has a holder, an abuse mailbox, a country and a date, in that order.
fn known(mirror: &Mirror, value: &str) -> [bool; 4] {
    let Some(record) = mirror.find(value) else { return [false; 4] };
    let has_email = |handle: &&str| {
        mirror
            .all(Class::Entity)
            .any(|entity| entity.handle() == *handle && !entity.card().unwrap().emails.is_empty())
    };
    [
        record.holder().is_some() || record.description().is_some(),
        abuse(record).iter().any(has_email),
        !registration(record).country.is_empty(),
        record.events.iter().any(|event| event.action == Action::Registration),
    ]
}

#[test]
fn no_range_loses_a_holder_abuse_mailbox_country_or_date() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let generated = generate(&mut rng);
        let mut unused = vec![
            &generated.extended,
            &generated.plain,
            &generated.dump,
            &generated.earlier_dump,
            &generated.copies,
        ];
        rng.shuffle(&mut unused);
        let mut inputs: Vec<&str> = vec![unused.pop().unwrap()];
        let mut before = link(&inputs);
        for added in unused {
            inputs.insert(rng.usize(..=inputs.len()), added);
            let after = link(&inputs);
            for part in [&before, &link(&[added])] {
                for value in &generated.values {
                    let (had, has) = (known(part, value), known(&after, value));
                    assert!(
                        had.iter().zip(has).all(|(&had, has)| has || !had),
                        "seed {seed}, {value}: {had:?} became {has:?} with\n{}",
                        inputs.join("\n")
                    );
                }
                // A more specific record inherits only the abuse contact.
                for value in &generated.customers {
                    assert!(
                        known(&after, value)[1] || !known(part, value)[1],
                        "seed {seed}, {value} lost its mailbox"
                    );
                }
            }
            before = after;
        }
        for value in &generated.customers {
            let customer = before.at(value);
            assert!(
                customer.holder().is_none_or(|holder| holder.handle.starts_with("ORG-S")),
                "seed {seed}, {value}"
            );
        }
    }
}

fn export(mirror: &Mirror) -> String {
    let mut text =
        format!(r#"{{"objectCount":{},"rdapEdge_snapshot":{{"format":2}}}}"#, mirror.records.len());
    for record in &mirror.records {
        let object = Object { record: record.clone(), cards: vec![None; record.contacts.len()], stored: 0 };
        text += &format!(
            "\n{}",
            str::from_utf8(&bulk_object("http://localhost", &Catalog::default(), &object)).unwrap()
        );
    }
    text
}

#[test]
fn linking_an_export_changes_nothing() {
    let roas = r#"{"roas":[{"asn":1,"prefix":"10.1.0.0/28"},{"asn":1,"prefix":"10.2.0.0/22"}],"aspas":[{"customer":50}]}"#;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let generated = generate(&mut rng);
        let mut inputs = [
            &generated.extended,
            &generated.plain,
            &generated.dump,
            &generated.earlier_dump,
            &generated.copies,
        ]
        .map(String::as_str);
        rng.shuffle(&mut inputs);
        let first = link(&[&inputs[..rng.usize(1..=5)], &[roas]].concat());
        let second = link(&[&export(&first)]);
        assert_eq!(first.records.len(), second.records.len(), "seed {seed}");
        first
            .records
            .iter()
            .zip(&second.records)
            .for_each(|(first, second)| assert_eq!(first, second, "seed {seed}"));
    }
}

#[test]
fn an_export_keeps_the_kind_of_a_card_that_was_all_filler() {
    let first = link(&[&rpsl("person: Name Removed; nic-hdl: P1-AFRINIC; source: AFRINIC")]);
    assert_eq!(link(&[&export(&first)]).records, first.records);
}
