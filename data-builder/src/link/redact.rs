//! Removes individuals' contact details, so that they never reach a snapshot.

use std::hash::BuildHasher;

use rdap_edge::record::{Body, Card, Kind, Record};
use rdap_edge::text::fold;

const REDACTED: &str = "[redacted]";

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

    // People repeat their details in remarks. A short line, such as a country, identifies nobody.
    let details =
        phones.iter().map(|phone| phone.number.as_str()).chain(addresses.iter().flat_map(|it| it.lines()));
    for detail in details.filter(|detail| detail.len() > 6 && !REDACTED.contains(detail)) {
        for line in record
            .remarks
            .iter_mut()
            .flat_map(|remark| &mut remark.lines)
            .filter(|line| line.contains(detail))
        {
            *line = line.replace(detail, REDACTED);
        }
    }
    emails.iter().map(|email| fingerprint(&email.address)).collect()
}

pub fn is_redacted(card: &Card) -> bool {
    card.redacted != Default::default()
}

/// Stands for an address in a set of millions.
pub fn fingerprint(address: &str) -> u64 {
    foldhash::quality::FixedState::default().hash_one(fold(address))
}

/// Takes removed e-mail addresses out of any object's remarks. `removed` is sorted.
pub fn scrub_remarks(record: &mut Record, removed: &[u64]) {
    let is_separator = |c: char| !c.is_alphanumeric() && !"@.+-_%".contains(c);
    for line in
        record.remarks.iter_mut().flat_map(|remark| &mut remark.lines).filter(|line| line.contains('@'))
    {
        let scrub = |piece: &'_ str| {
            let word = piece.trim_end_matches(is_separator).trim_matches(['.', '-']);
            let is_removed = word.contains('@') && removed.binary_search(&fingerprint(word)).is_ok();
            if is_removed { piece.replacen(word, REDACTED, 1) } else { piece.to_owned() }
        };
        *line = line.split_inclusive(is_separator).map(scrub).collect();
    }
}
