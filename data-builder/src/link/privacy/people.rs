//! Whose cards are an individual's, and what goes from them and from other records.

use std::iter::empty;
use std::ops::Range as Span;

use anyhow::{Context, Result};
use foldhash::HashSet;
use rayon::prelude::*;
use rdap_edge::record::{Body, Card, Entity, Kind, Record, Statuses};
use rdap_edge::text::{email_words, fold};

use super::details::{self, Details};
use super::emails::{Emails, fingerprint, is_role_mailbox};
use crate::link::handles::references::{EntityId, References};
use crate::staging::Staged;

const TRADING_AS: [&str; 4] = [" trading as ", " t/a ", " dba ", " d/b/a "];

/// What of an individual a snapshot has.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum PersonalData {
    All,
    #[default]
    Names,
    Nothing,
}

pub struct People {
    kept: PersonalData,
    /// For each entity, its details if its card is an individual's. Empty if all data is kept.
    details: Vec<Option<Box<str>>>,
    emails: Emails,
}

/// What one entity's card shows about people.
#[derive(Default)]
struct Survey {
    details: Option<Box<str>>,
    personal_emails: Vec<u64>,
    abuse_emails: Vec<u64>,
}

fn entity(record: &Record) -> Result<&Entity> {
    if let Body::Entity(entity) = &record.body { Some(entity) } else { None }
        .context("a record among the entities is none")
}

/// The same for `Jane Quill`, `QUILL, Jane M.` and `Jane Quill trading as Quill IT`.
fn name_print(card: &Card) -> Option<u64> {
    let name = fold(&card.name);
    let own = TRADING_AS.iter().find_map(|words| name.split_once(words)).map_or(&name[..], |(own, _)| own);
    let words: Vec<&str> =
        own.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_initial = |word: &str| word.len() == 1 && word.starts_with(|c: char| c.is_ascii_alphabetic());
    let drops_initials = words.iter().filter(|word| !is_initial(word)).count() >= 2;
    let telling = words.into_iter().filter(|word| !(drops_initials && is_initial(word)));
    telling.map(fingerprint).reduce(u64::wrapping_add)
}

/// Cuts spans out of a text. They may overlap. False if there are none.
fn cut(text: &mut String, find: impl Fn(&str) -> Vec<Span<usize>>) -> bool {
    let mut spans = find(text);
    spans.sort_unstable_by_key(|span| span.start);
    if spans.is_empty() {
        return false;
    }
    let (mut rest, mut from) = (String::new(), 0);
    for span in spans.into_iter().chain(std::iter::once(text.len()..text.len())) {
        rest.push_str(&text[from..span.start.max(from)]);
        from = from.max(span.end);
    }
    rest.trim().clone_into(text);
    true
}

impl People {
    /// `is_abuse_contact` tells whose e-mail addresses serve as an abuse mailbox.
    pub fn new(
        references: &References,
        kept: PersonalData,
        is_abuse_contact: impl Fn(usize) -> bool + Sync,
    ) -> Result<People> {
        let mut people = People { kept, details: Vec::new(), emails: Emails::default() };
        if kept == PersonalData::All {
            return Ok(people);
        }
        let individuals_name = |staged: &Staged| {
            Ok(staged.record()?.card().filter(|card| card.kind == Kind::Individual).and_then(name_print))
        };
        let names: Vec<Option<u64>> =
            references.entities.par_iter().map(individuals_name).collect::<Result<_>>()?;
        let all_names: HashSet<u64> = names.iter().flatten().copied().collect();
        let survey = |id: usize| {
            let record = references.record(&references.entities[id])?;
            let entity = entity(&record)?;
            // A sole trader's organisation, or a role that is only her.
            let mut named =
                record.contacts.iter().filter_map(|it| names[references.id(&it.handle)? as usize]).peekable();
            let is_personal = match (entity.card.kind, named.peek()) {
                (Kind::Individual, _) => true,
                (_, Some(_)) => name_print(&entity.card).is_some_and(|own| named.any(|it| it == own)),
                // LACNIC's owners, and many organisations, leave the contacts to their networks.
                (Kind::Org, None) if !all_names.is_empty() && entity.card.own_name().is_some() => {
                    name_print(&entity.card).is_some_and(|own| all_names.contains(&own))
                }
                _ => false,
            };
            Ok(Survey::of(entity, is_personal, is_abuse_contact(id), kept))
        };
        let (mut personal, mut abuse) = (Vec::new(), Vec::new());
        // In parts, so that the by-products of only some are held at once.
        for start in (0..names.len()).step_by(1 << 16) {
            let part = (start..names.len().min(start + (1 << 16))).into_par_iter().map(survey);
            for survey in part.collect::<Result<Vec<_>>>()? {
                people.details.push(survey.details);
                personal.extend(survey.personal_emails);
                abuse.extend(survey.abuse_emails);
            }
        }
        people.emails = Emails::new(personal, abuse);
        Ok(people)
    }

    pub fn drops_names(&self) -> bool {
        self.kept == PersonalData::Nothing
    }

    fn details(&self, id: EntityId) -> Option<&str> {
        self.details.get(id as usize)?.as_deref()
    }

    /// Takes individuals' e-mail addresses off any card, and all details off an individual's own.
    /// Says whether an individual's card has lost any.
    pub fn redact(&self, id: EntityId, record: &mut Record) -> bool {
        let Body::Entity(Entity { card, public_ids, .. }) = &mut record.body else { return false };
        let is_personal = self.details(id).is_some();
        let mut has_lost = false;
        let mut without_emails =
            |text: &mut String| cut(text, |text| self.emails.find(text)).then(|| has_lost = true).is_some();
        card.emails.retain_mut(|email| !without_emails(&mut email.address) || email.address.contains('@'));
        card.phones.retain_mut(|phone| !without_emails(&mut phone.number) || !phone.number.is_empty());
        let names = card.other_names.iter_mut().map(|name| &mut name.text);
        for text in
            [&mut card.name, &mut card.organisation].into_iter().chain(names).chain(&mut card.addresses)
        {
            without_emails(text);
        }
        card.redacted.email |= has_lost;
        if is_personal {
            // What is written as no address may still be one: `jane at home`.
            card.redacted.email |= card
                .emails
                .extract_if(.., |it| !it.abuse && email_words(&it.address).next().is_none())
                .count()
                > 0;
            card.redacted.phone |= !std::mem::take(&mut card.phones).is_empty();
            card.redacted.address |= !std::mem::take(&mut card.addresses).is_empty();
            card.redacted.public_ids |= !std::mem::take(public_ids).is_empty();
        }
        if is_personal && self.drops_names() {
            card.redacted.name |= !card.name.is_empty();
            (card.name, card.name_language, card.other_names) = Default::default();
        }
        let is_redacted = card.is_redacted();
        if is_redacted {
            record.status.0 |= Statuses::REMOVED.0;
        }
        is_personal && is_redacted
    }

    /// Takes the names of the entities that a card `names` out of its employer and addresses.
    pub fn drop_names(&self, record: &mut Record, names: &[EntityId]) {
        let Some(card) = record.card_mut() else { return };
        let known = names.iter().filter_map(|&id| self.details(id)).flat_map(str::lines);
        let known = Details::new(known.filter(|line| details::is_name(line)));
        for text in card.addresses.iter_mut().chain([&mut card.organisation]) {
            cut(text, |text| known.find(text));
        }
        card.addresses.retain(|address| !address.is_empty());
    }

    /// Takes out of a record's links and remarks every individual's e-mail address, and the details of the
    /// entities that it `names`. What one of them still shows on its card is a company's, and stays.
    pub fn scrub(
        &self,
        record: &mut Record,
        names: &[EntityId],
        shown_card: impl Fn(EntityId) -> Option<Card>,
    ) {
        record.links.retain(|link| self.emails.find(&link.href).is_empty());
        if record.remarks.is_empty() || self.kept == PersonalData::All {
            return;
        }
        let private = || names.iter().filter_map(|&id| self.details(id)).flat_map(str::lines);
        let mut details = Details::new(private());
        let has_details = |text: &String| !details.find(text).is_empty();
        if record.remarks.iter().any(|it| it.lines.iter().chain([&it.title]).any(has_details)) {
            let cards = names.iter().filter_map(|&id| shown_card(id));
            let shown: String = cards.map(|card| details::list(&card, empty(), empty())).collect();
            let shown: HashSet<&str> = shown.lines().collect();
            details = Details::new(private().filter(|line| !shown.contains(line)));
        } else {
            details = Details::default();
        }
        for text in record.remarks.iter_mut().flat_map(|it| it.lines.iter_mut().chain([&mut it.title])) {
            record.remarks_redacted |=
                cut(text, |text| [self.emails.find(text), details.find(text)].concat());
        }
    }
}

impl Survey {
    fn of(
        Entity { card, public_ids, .. }: &Entity,
        is_personal: bool,
        is_abuse_contact: bool,
        kept: PersonalData,
    ) -> Survey {
        let mut survey = Survey::default();
        let has_only_these = is_abuse_contact && !card.has_abuse_mailbox();
        for email in &card.emails {
            let addresses = email_words(&email.address).filter(|it| !is_role_mailbox(it)).map(fingerprint);
            if email.abuse || has_only_these {
                survey.abuse_emails.extend(addresses);
            } else if is_personal {
                survey.personal_emails.extend(addresses);
            }
        }
        if is_personal {
            let ids = public_ids.iter().map(|id| &id.identifier[..]);
            let names = card.other_names.iter().map(|name| &name.text[..]).chain([&card.name[..]]);
            survey.details =
                Some(details::list(card, ids, names.filter(|_| kept == PersonalData::Nothing)).into());
        }
        survey
    }
}
