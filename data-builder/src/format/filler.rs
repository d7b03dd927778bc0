//! What an exporter writes in place of a withheld value is no value.
//!
//! Mirrors and test databases pass an RIR's filler on, so each kind counts in any source.

use rdap_edge::record::{Card, Record, Remark};

use super::sink::Sink;
use crate::registry::{Filler, Registry};

fn any_filler(test: impl Fn(&Filler) -> bool) -> bool {
    Registry::ALL.iter().any(|registry| test(&registry.facts().filler))
}

fn is_among(text: &str, values: &[&str]) -> bool {
    values.iter().any(|value| value.eq_ignore_ascii_case(text))
}

fn is_masked(text: &str) -> bool {
    any_filler(|it| {
        it.mask.is_some_and(|mask| text.starts_with(mask) && text.chars().all(|c| c == mask || c == ' '))
    })
}

fn is_email(address: &str) -> bool {
    is_masked(address.split('@').next().unwrap_or(address)) || any_filler(|it| is_among(address, it.emails))
}

/// The value of RPSL's `changed`.
pub fn is_change(change: &str) -> bool {
    any_filler(|it| is_among(change, it.changes))
}

pub fn is_contact(handle: &str) -> bool {
    is_masked(handle) || any_filler(|it| is_among(handle, it.contacts))
}

fn is_phone(number: &str) -> bool {
    is_masked(number)
        || any_filler(|it| {
            is_among(number, it.phones) || it.phone_endings.iter().any(|end| number.ends_with(end))
        })
}

fn is_address_line(line: &str) -> bool {
    is_masked(line) || any_filler(|it| it.address_starts.iter().any(|start| line.starts_with(start)))
}

fn is_name(name: &str) -> bool {
    is_masked(name) || any_filler(|it| is_among(name, it.names))
}

/// Takes the filler out of a record, counts it, and notes that the source withholds something.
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
    // Beside other lines, asterisks are a frame.
    let is_masked_name =
        |it: &mut Remark| it.title == Remark::DESCRIPTION && it.lines.iter().all(|line| is_masked(line));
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

/// A banner runs from the frame above its title to the last line that starts with an asterisk.
fn remove_banners(Remark { lines, .. }: &mut Remark) -> usize {
    let is_title = |line: &str| line.starts_with('*') && any_filler(|it| is_among(line, it.banners));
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
