//! Finds who holds a network or autnum, and where to report abuse, as far as the object itself tells.
//!
//! Many records name no organisation, and statistics give only an opaque id, which helps no reader. So the
//! holder's name is taken from the first of several places that has one: see [`HolderBasis`].

use crate::record::{Card, Contact, Kind, Record};
use crate::snapshot::{Format, Object};
use crate::text::email_words;

/// The place that a holder's name is taken from. The variants are in order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HolderBasis {
    /// The name of the organisation or owner.
    Registrant,
    /// The first line of the object's description that has a word in it.
    Description,
    /// The name of the AS that was looked up, or of one to which the registry's statistics give the same holder.
    Autnum,
    /// The handle of the first maintainer, in a source where that can stand for the holder.
    Maintainer,
    /// The holder of an enclosing network or autnum, which is often the real holder's ISP.
    Ancestor,
}

impl HolderBasis {
    /// Returns the value of the summary's `holder_basis` member.
    pub fn name(self) -> &'static str {
        match self {
            HolderBasis::Registrant => "registrant",
            HolderBasis::Description => "description",
            HolderBasis::Autnum => "autnum",
            HolderBasis::Maintainer => "maintainer",
            HolderBasis::Ancestor => "ancestor",
        }
    }
}

/// What an object says of its own holder. It may give a name, a handle, both or neither.
pub(super) struct Holder<'a> {
    /// A name that a person can read.
    pub name: Option<HolderName<'a>>,
    /// The handle of the holder's entity, or of the maintainer that stands for it. It is empty if the
    /// object is withheld and names no entity: it has a holder of its own, and must not inherit one.
    pub handle: Option<&'a str>,
}

/// A holder's name, with the place that it was taken from.
#[derive(Clone, Copy)]
pub(super) struct HolderName<'a> {
    /// The name in full.
    pub text: &'a str,
    /// The place in the object that gave the name.
    pub basis: HolderBasis,
}

impl<'a> Holder<'a> {
    fn new(name: Option<HolderName<'a>>, handle: Option<&'a str>) -> Self {
        Holder { name, handle: handle.filter(|handle| !handle.is_empty()) }
    }
}

fn contacts(object: &Object) -> impl Iterator<Item = (&Contact, Option<&Card>)> {
    object.record.contacts.iter().zip(object.cards.iter().map(Option::as_ref))
}

/// Returns whether a card's name tells a reader anything. An entity without a name goes by its handle, such
/// as `ORG-EX1-TEST`, which does not. But a handle of letters alone, such as `IBM`, is also a name.
fn is_readable(name: &str, handle: &str) -> bool {
    name != handle || name.chars().all(char::is_alphabetic)
}

/// Finds the holder that an object names, trying each [`HolderBasis`] but the last in turn.
pub(super) fn holder(object: &Object, format: Format) -> Holder<'_> {
    let record = &object.record;
    if record.is_suppressed {
        return Holder { name: None, handle: Some(record.holder().map_or("", |holder| &holder.handle)) };
    }
    // Format 1 does not mark maintainers, so only an organisation with a name is surely a holder there.
    let is_trusted = |contact: &Contact, card: Option<&Card>| {
        format.classifies_contacts()
            || card.is_some_and(|card| card.kind == Kind::Org && card.name != contact.handle)
    };
    let holders =
        || contacts(object).filter(|&(contact, card)| contact.is_holder() && is_trusted(contact, card));
    let named = holders().find_map(|(contact, card)| {
        let text = card?.own_name().filter(|name| is_readable(name, &contact.handle))?;
        Some(Holder::new(Some(HolderName { text, basis: HolderBasis::Registrant }), Some(&contact.handle)))
    });
    if let Some(holder) = named {
        return holder;
    }
    let (handle, card) = holders().next().map(|(contact, card)| (&contact.handle[..], card)).unzip();
    let described =
        unredacted_description(record).map(|text| HolderName { text, basis: HolderBasis::Description });
    let inferred = card
        .flatten()
        .filter(|card| card.named_after.is_some())
        .map(|card| HolderName { text: &card.name, basis: HolderBasis::Autnum });
    match (described.or(inferred), record.maintainer().filter(|_| record.maintainer_is_holder)) {
        (None, Some(Contact { handle, .. })) => {
            Holder::new(Some(HolderName { text: handle, basis: HolderBasis::Maintainer }), Some(handle))
        }
        (name, _) => Holder::new(name, handle),
    }
}

/// Returns the [`Record::description`], unless redaction emptied its first line. That line was then a person's
/// details, and the next one is no name.
fn unredacted_description(record: &Record) -> Option<&str> {
    let is_redacted = record.remarks_redacted && record.description_lines().first()?.is_empty();
    record.description().filter(|_| !is_redacted)
}

/// Finds the mailbox of the first abuse contact that has one; the builder has put the contacts in order of
/// preference. An address that is published for abuse reports comes before a contact's others, and in format
/// 1 the others may be filler, so they do not count.
pub(super) fn abuse_mailbox(object: &Object, format: Format) -> Option<&str> {
    contacts(object).filter(|(contact, _)| contact.is_abuse()).find_map(|(_, card)| {
        let emails = &card?.emails;
        let others = emails.iter().filter(|email| !email.abuse && format.classifies_contacts());
        let mut ranked = emails.iter().filter(|email| email.abuse).chain(others);
        ranked.find_map(|email| first_mailbox(&email.address))
    })
}

/// Finds the first address in an e-mail field, which may hold several, or prose around one.
fn first_mailbox(text: &str) -> Option<&str> {
    let is_whole = |word: &&str| !word.starts_with('@') && !word.ends_with('@');
    // An address that stands alone is taken whole, since it may have any character that its owner chose.
    let is_alone = text.matches('@').count() == 1
        && !text.contains(|c: char| c.is_whitespace() || "<>()[],;:\"*".contains(c));
    if is_alone {
        Some(text.trim_end_matches('.')).filter(is_whole)
    } else {
        email_words(text).find(is_whole)
    }
}
