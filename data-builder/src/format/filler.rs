//! Recognises and removes filler: what a registry's exporter writes in place of a withheld value.
//!
//! RIPE's dumps have `unread@ripe.net` for an e-mail address, for example, and APNIC's have asterisks. An
//! abuse report to such an address reaches nobody, so the value is dropped, and the record is marked as
//! having details withheld. Each RIR's filler is listed in its file in `registry/`. Mirrors and test
//! databases pass it on, so every RIR's filler is recognised in every source.

use rdap_edge::record::{Card, Record, Remark};

use super::sink::Sink;
use crate::registry::{Filler, Registry};

fn any_filler(test: impl Fn(&Filler) -> bool) -> bool {
    Registry::ALL.iter().any(|registry| test(&registry.facts().filler))
}

fn is_among(text: &str, values: &[&str]) -> bool {
    values.iter().any(|value| value.eq_ignore_ascii_case(text))
}

/// Returns whether a value consists of an RIR's mask character, perhaps in several words: `*** *****`.
fn is_masked(text: &str) -> bool {
    any_filler(|filler| {
        filler.mask.is_some_and(|mask| text.starts_with(mask) && text.chars().all(|c| c == mask || c == ' '))
    })
}

fn is_email(address: &str) -> bool {
    is_masked(address.split('@').next().unwrap_or(address))
        || any_filler(|filler| is_among(address, filler.emails))
}

/// Returns whether the value of an RPSL `changed` attribute is filler, so that its date is not a real
/// one.
pub fn is_change(change: &str) -> bool {
    any_filler(|filler| is_among(change, filler.changes))
}

/// Returns whether a handle is filler, as `DUMY-RIPE` is.
pub fn is_contact(handle: &str) -> bool {
    is_masked(handle) || any_filler(|filler| is_among(handle, filler.contacts))
}

fn is_phone(number: &str) -> bool {
    is_masked(number)
        || any_filler(|filler| {
            is_among(number, filler.phones) || filler.phone_endings.iter().any(|end| number.ends_with(end))
        })
}

fn is_address_line(line: &str) -> bool {
    is_masked(line) || any_filler(|filler| filler.address_starts.iter().any(|start| line.starts_with(start)))
}

fn is_name(name: &str) -> bool {
    is_masked(name) || any_filler(|filler| is_among(name, filler.names))
}

/// Removes the filler from a record, and counts it in the report. If there was any, sets `is_withheld` on
/// the record or, for an entity, on its card.
pub fn remove(record: &mut Record, sink: &mut dyn Sink) {
    let mut is_withheld = false;
    let mut count = |kind: &str, removed: usize| {
        if removed > 0 {
            sink.count_filler(kind, removed as u64);
            is_withheld = true;
        }
    };
    count("contacts", record.contacts.extract_if(.., |contact| is_contact(&contact.handle)).count());
    count("banners", record.remarks.iter_mut().map(remove_banners).sum());
    record.remarks.retain(|remark| !remark.lines.is_empty());
    // A description of nothing but asterisks hides a name. Beside lines of text, they are only a frame.
    let is_masked_name = |remark: &mut Remark| {
        remark.title == Remark::DESCRIPTION && remark.lines.iter().all(|line| is_masked(line))
    };
    count("names", record.remarks.extract_if(.., is_masked_name).count());
    match record.card_mut() {
        Some(card) => {
            remove_details(card, &mut count);
            card.is_withheld |= is_withheld;
        }
        None => record.is_withheld |= is_withheld,
    }
}

fn remove_details(card: &mut Card, count: &mut impl FnMut(&str, usize)) {
    count("e-mail addresses", card.emails.extract_if(.., |email| is_email(&email.address)).count());
    count("phone numbers", card.phones.extract_if(.., |phone| is_phone(&phone.number)).count());
    for address in card.addresses.iter_mut().filter(|address| address.lines().any(is_address_line)) {
        count("lines of addresses", address.lines().filter(|line| is_address_line(line)).count());
        *address = address.lines().filter(|line| !is_address_line(line)).collect::<Vec<_>>().join("\n");
    }
    card.addresses.retain(|address| !address.is_empty());
    if is_name(&card.name) {
        card.name.clear();
        count("names", 1);
    }
}

/// Removes the exporter's banners from a remark, and returns how many there were.
///
/// A banner starts with the row of asterisks above its title. It ends with the next such row, or else
/// before the first line that does not start with an asterisk:
///
/// ```text
/// ****************************
/// * THIS OBJECT IS MODIFIED
/// * Please note that ...
/// ****************************
/// ```
fn remove_banners(Remark { lines, .. }: &mut Remark) -> usize {
    let is_title = |line: &str| line.starts_with('*') && any_filler(|filler| is_among(line, filler.banners));
    if !lines.iter().any(|line| is_title(line)) {
        return 0;
    }
    let (mut banners, mut is_inside) = (0, false);
    for line in std::mem::take(lines) {
        if is_title(&line) {
            lines.pop_if(|frame| is_masked(frame));
            (banners, is_inside) = (banners + 1, true);
        } else if is_inside && line.starts_with('*') {
            is_inside = !is_masked(&line);
        } else {
            is_inside = false;
            lines.push(line);
        }
    }
    banners
}
