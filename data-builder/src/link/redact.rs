//! Removes individuals' contact details, so that they never reach a snapshot.

use std::hash::BuildHasher;

use rdap_edge::record::{Body, Card, Kind, Record, Statuses};
use rdap_edge::text::{email_words, fold};

/// Takes the details out of an individual's record, and returns the e-mail addresses that went.
///
/// An abuse mailbox stays. An abuse contact without one keeps its other addresses instead.
pub fn redact(record: &mut Record, is_abuse_contact: bool) -> Vec<u64> {
    let Body::Entity(entity) = &mut record.body else { return Vec::new() };
    let card = &mut entity.card;
    if card.kind != Kind::Individual {
        return Vec::new();
    }
    let keeps_all = is_abuse_contact && !card.emails.iter().any(|email| email.abuse);
    let emails: Vec<_> = card.emails.extract_if(.., |email| !email.abuse && !keeps_all).collect();
    let (phones, addresses) = (std::mem::take(&mut card.phones), std::mem::take(&mut card.addresses));
    card.redacted.email |= !emails.is_empty();
    card.redacted.phone |= !phones.is_empty();
    card.redacted.address |= !addresses.is_empty();

    if card.is_redacted() {
        record.status.0 |= Statuses::REMOVED.0;
    }

    scrub_details(record, &Card { phones, addresses, ..Card::default() });
    emails.iter().flat_map(|email| email_words(&email.address)).map(fingerprint).collect()
}

/// Takes a person's phone numbers and address lines out of a record's remarks.
pub fn scrub_details(record: &mut Record, person: &Card) {
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let numbers: Vec<String> =
        person.phones.iter().map(|it| digits(&it.number)).filter(|it| it.len() > 6).collect();
    // A line without a number, such as a town, is no private address.
    let lines = person.addresses.iter().flat_map(|it| it.lines()).filter(|it| it.len() > 6 && has_digit(it));
    let streets: Vec<String> = lines.map(str::to_ascii_lowercase).collect();
    let is_separator = |c: char| !c.is_ascii_digit() && !"+-(). ".contains(c);
    edit_remarks(record, has_digit, |line| {
        let without_number = |piece: &'_ str| {
            let run = piece.trim_end_matches(is_separator).trim_matches(['.', ' ']);
            if numbers.contains(&digits(run)) { piece.replacen(run, "", 1) } else { piece.to_owned() }
        };
        let mut line: String = line.split_inclusive(is_separator).map(without_number).collect();
        for street in &streets {
            let found: Vec<usize> =
                line.to_ascii_lowercase().rmatch_indices(street).map(|(at, _)| at).collect();
            found.into_iter().for_each(|at| line.replace_range(at..at + street.len(), ""));
        }
        line
    });
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

fn edit_remarks(record: &mut Record, applies: fn(&str) -> bool, edit: impl Fn(&str) -> String) {
    for line in record.remarks.iter_mut().flat_map(|remark| &mut remark.lines).filter(|line| applies(line)) {
        let edited = edit(line);
        record.remarks_redacted |= edited != *line;
        edited.trim().clone_into(line);
    }
}

/// Stands for an address in a set of millions.
pub fn fingerprint(address: &str) -> u64 {
    foldhash::quality::FixedState::default().hash_one(fold(address))
}

/// Takes removed e-mail addresses out of any object's remarks. `removed` is sorted.
pub fn scrub_remarks(record: &mut Record, removed: &[u64]) {
    edit_remarks(
        record,
        |line| line.contains('@'),
        |line| {
            let gone = email_words(line).filter(|word| removed.binary_search(&fingerprint(word)).is_ok());
            gone.fold(line.to_owned(), |line, word| line.replacen(word, "", 1))
        },
    );
}
