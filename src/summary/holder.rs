//! Who holds a network or autnum, and whom to write to, as far as the object itself tells.

use crate::record::{Card, Contact, Kind, Remark};
use crate::snapshot::{Format, Object};
use crate::text::email_words;

pub(super) struct Holder<'a> {
    /// One that a person can read, and what it is taken from.
    pub name: Option<(&'a str, &'static str)>,
    pub handle: &'a str,
}

fn contacts(object: &Object) -> impl Iterator<Item = (&Contact, Option<&Card>)> {
    object.record.contacts.iter().zip(object.cards.iter().map(Option::as_ref))
}

/// A card without a name goes by its handle. But `IBM` is both.
fn is_readable(name: &str, handle: &str) -> bool {
    name != handle || name.chars().all(char::is_alphabetic)
}

pub(super) fn holder(object: &Object, format: Format) -> Holder<'_> {
    let is_vetted = |contact: &Contact, card: Option<&Card>| {
        format.classifies_contacts()
            || card.is_some_and(|it| it.kind == Kind::Org && it.name != contact.handle)
    };
    let holders =
        || contacts(object).filter(|&(contact, card)| contact.is_holder() && is_vetted(contact, card));
    let named = holders().find_map(|(contact, card)| {
        Some((contact, card?.own_name().filter(|it| is_readable(it, &contact.handle))?))
    });
    if let Some((contact, name)) = named {
        return Holder { name: Some((name, "registrant")), handle: &contact.handle };
    }
    let (handle, card) = holders().next().map_or(("", None), |(contact, card)| (&contact.handle[..], card));
    let inferred = card.filter(|it| it.named_after.is_some()).map(|it| (&it.name[..], "autnum"));
    let maintainer =
        object.record.maintainer().filter(|_| object.record.maintainer_is_holder).map(|it| &it.handle[..]);
    match (description(object).map(|line| (line, "description")).or(inferred), maintainer) {
        (None, Some(handle)) => Holder { name: Some((handle, "maintainer")), handle },
        (name, _) => Holder { name, handle },
    }
}

/// Its first line with a word in it: some start with a rule of dashes or asterisks.
fn description(object: &Object) -> Option<&str> {
    let remark = object.record.remarks.iter().find(|remark| remark.title == Remark::DESCRIPTION)?;
    // If it was a person's details that went, the next line is no name.
    let lines = if object.record.remarks_redacted && remark.lines.first()?.is_empty() {
        &[]
    } else {
        &remark.lines[..]
    };
    lines.iter().map(String::as_str).find(|line| line.contains(char::is_alphanumeric))
}

/// The builder has put the abuse contacts in their order.
pub(super) fn abuse_mailbox(object: &Object, format: Format) -> Option<&str> {
    contacts(object).filter(|(contact, _)| contact.is_abuse()).find_map(|(_, card)| {
        let emails = &card?.emails;
        let others = emails.iter().filter(|email| !email.abuse && format.classifies_contacts());
        let mut ranked = emails.iter().filter(|email| email.abuse).chain(others);
        ranked.find_map(|email| first_mailbox(&email.address))
    })
}

fn first_mailbox(text: &str) -> Option<&str> {
    let is_whole = |word: &&str| !word.starts_with('@') && !word.ends_with('@');
    // Alone, an address may have any character that its owner chose.
    let is_alone = text.matches('@').count() == 1
        && !text.contains(|c: char| c.is_whitespace() || "<>()[],;:\"*".contains(c));
    if is_alone {
        Some(text.trim_end_matches('.')).filter(is_whole)
    } else {
        email_words(text).find(is_whole)
    }
}
