//! Decides whose cards are an individual's, and removes their details from records.
//!
//! A card is an individual's if its kind says so. So is that of an organisation or role that bears the name
//! of one of its own individual contacts, such as the sole trader `Jane Quill trading as Quill IT`. An
//! organisation that names no individual is compared with all of them.

use std::cell::LazyCell;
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

/// The words that separate a sole trader's own name from the name of the business.
const TRADING_AS: [&str; 4] = [" trading as ", " t/a ", " dba ", " d/b/a "];

/// How much a snapshot keeps of an individual.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum PersonalData {
    /// All that the source has.
    All,
    /// The handle and the name.
    #[default]
    Names,
    /// The handle alone.
    Nothing,
}

/// The individuals among the entities, and their details.
pub struct People {
    /// How much the snapshot keeps of each.
    kept: PersonalData,
    /// For each entity whose card is an individual's, the [list](details::list) of its details, by id. The
    /// vector is empty if all data is kept.
    details: Vec<Option<Box<str>>>,
    /// The e-mail addresses of all individuals.
    emails: Emails,
}

/// The personal data on one entity's card.
#[derive(Default)]
struct CardSurvey {
    /// The [list](details::list) of details, if the card is an individual's.
    details: Option<Box<str>>,
    /// The fingerprints of an individual's addresses.
    personal_emails: Vec<u64>,
    /// The fingerprints of the addresses that take abuse reports.
    abuse_emails: Vec<u64>,
}

/// What other records show about a card.
struct CardUse {
    /// Whether the card is an individual's.
    is_personal: bool,
    /// Whether some object's abuse reports go to it.
    is_abuse_contact: bool,
}

/// Returns the body of a record that must be an entity.
fn entity(record: &Record) -> Result<&Entity> {
    if let Body::Entity(entity) = &record.body { Some(entity) } else { None }
        .context("a record among the entities is none")
}

/// Returns a hash of a card's name, or `None` if that has no words. It is the same for `Jane Quill`,
/// `QUILL, Jane M.` and `Jane Quill trading as Quill IT`.
fn name_fingerprint(card: &Card) -> Option<u64> {
    let name = fold(&card.name);
    let own = TRADING_AS.iter().find_map(|words| name.split_once(words)).map_or(&name[..], |(own, _)| own);
    let words: Vec<&str> =
        own.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_initial = |word: &str| word.len() == 1 && word.starts_with(|c: char| c.is_ascii_alphabetic());
    let drops_initials = words.iter().filter(|word| !is_initial(word)).count() >= 2;
    let significant = words.into_iter().filter(|word| !(drops_initials && is_initial(word)));
    significant.map(fingerprint).reduce(u64::wrapping_add)
}

/// Cuts the spans that `find` gives out of a text, and returns whether there were any. They may overlap.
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
    /// Finds the individuals among the entities, and collects their details. `is_abuse_contact` says, by
    /// id, which entities take abuse reports and so keep an e-mail address.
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
            Ok(staged
                .record()?
                .card()
                .filter(|card| card.kind == Kind::Individual)
                .and_then(name_fingerprint))
        };
        let names: Vec<Option<u64>> =
            references.entities.par_iter().map(individuals_name).collect::<Result<_>>()?;
        let all_names: HashSet<u64> = names.iter().flatten().copied().collect();
        let survey = |id: usize| {
            let record = references.record(&references.entities[id])?;
            let entity = entity(&record)?;
            // A sole trader's organisation, or a role that is one person, has the name of a contact.
            let mut named = record
                .contacts
                .iter()
                .filter_map(|contact| names[references.id(&contact.handle)? as usize])
                .peekable();
            let is_personal = match (entity.card.kind, named.peek()) {
                (Kind::Individual, _) => true,
                (_, Some(_)) => {
                    name_fingerprint(&entity.card).is_some_and(|own| named.any(|name| name == own))
                }
                // LACNIC's owners, and many organisations, leave the contacts to their networks.
                (Kind::Org, None) if !all_names.is_empty() && entity.card.own_name().is_some() => {
                    name_fingerprint(&entity.card).is_some_and(|own| all_names.contains(&own))
                }
                _ => false,
            };
            Ok(CardSurvey::of(entity, CardUse { is_personal, is_abuse_contact: is_abuse_contact(id) }, kept))
        };
        let (mut personal, mut abuse) = (Vec::new(), Vec::new());
        // The entities are surveyed in parts, so that the surveys of only some are held at once.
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

    /// Returns whether individuals' names are removed too.
    pub fn drops_names(&self) -> bool {
        self.kept == PersonalData::Nothing
    }

    /// Returns the list of an entity's details, or `None` if it is no individual or all data is kept.
    fn details(&self, id: EntityId) -> Option<&str> {
        self.details.get(id as usize)?.as_deref()
    }

    /// Takes individuals' e-mail addresses off any card, and all details off an individual's own. Returns
    /// whether `record`, the entity `id`, is an individual whose card lost any.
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
            // Text that has not the form of an address may still give one away: `jane at home`.
            card.redacted.email |= card
                .emails
                .extract_if(.., |email| !email.abuse && email_words(&email.address).next().is_none())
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

    /// Takes the names of the `named` individuals out of the employer and addresses on an entity's card.
    pub fn drop_names(&self, record: &mut Record, named: &[EntityId]) {
        let Some(card) = record.card_mut() else { return };
        let known = named.iter().filter_map(|&id| self.details(id)).flat_map(str::lines);
        let known = Details::new(known.filter(|line| details::is_name(line)));
        for text in card.addresses.iter_mut().chain([&mut card.organisation]) {
            cut(text, |text| known.find(text, |_| true));
        }
        card.addresses.retain(|address| !address.is_empty());
    }

    /// Removes the links that have an individual's e-mail address. Cuts those addresses out of the remarks,
    /// and also the details of the `named` entities.
    ///
    /// `shown_card` gives an entity's redacted card. A detail that one of the named entities still shows
    /// there is a company's, and stays.
    pub fn scrub(
        &self,
        record: &mut Record,
        named: &[EntityId],
        shown_card: impl Fn(EntityId) -> Option<Card>,
    ) {
        record.links.retain(|link| self.emails.find(&link.href).is_empty());
        if record.remarks.is_empty() || self.kept == PersonalData::All {
            return;
        }
        let details = Details::new(named.iter().filter_map(|&id| self.details(id)).flat_map(str::lines));
        // Few remarks have a detail, so the cards are decoded only once one is found.
        let shown = LazyCell::new(|| {
            let cards = named.iter().filter_map(|&id| shown_card(id));
            cards.map(|card| details::list(&card, empty(), empty())).collect::<String>()
        });
        let shown = LazyCell::new(|| shown.lines().collect::<HashSet<&str>>());
        let is_private = |detail: &str| !shown.contains(detail);
        for text in
            record.remarks.iter_mut().flat_map(|remark| remark.lines.iter_mut().chain([&mut remark.title]))
        {
            record.remarks_redacted |=
                cut(text, |text| [self.emails.find(text), details.find(text, is_private)].concat());
        }
    }
}

impl CardSurvey {
    /// Collects the personal data on an entity's card.
    fn of(
        Entity { card, public_ids, .. }: &Entity,
        CardUse { is_personal, is_abuse_contact }: CardUse,
        kept: PersonalData,
    ) -> CardSurvey {
        let mut survey = CardSurvey::default();
        let takes_reports_at_any_address = is_abuse_contact && !card.has_abuse_mailbox();
        for email in &card.emails {
            let addresses =
                email_words(&email.address).filter(|address| !is_role_mailbox(address)).map(fingerprint);
            if email.abuse || takes_reports_at_any_address {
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
