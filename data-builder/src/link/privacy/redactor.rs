//! Removes the details that the survey found from everything that is about to be written.

use std::cell::LazyCell;
use std::mem::take;

use foldhash::HashSet;
use rdap_edge::record::{AsName, Body, Entity, Record, Statuses};
use rdap_edge::snapshot::Source;
use rdap_edge::text::email_words;

use super::edit::{Editor, Losses};
use super::known::Known;
use super::survey::{PersonalData, Standing, Survey};
use super::texts::{self, Text};
use crate::link::handles::references::EntityId;
use crate::staging::Report;

/// The last step for every text of a snapshot.
#[derive(Default)]
pub struct Redactor {
    survey: Survey,
    /// How much the snapshot keeps of an individual.
    kept: PersonalData,
}

impl Redactor {
    /// Returns a redactor for the details of a survey that was made for `kept`.
    pub fn new(survey: Survey, kept: PersonalData) -> Redactor {
        Redactor { survey, kept }
    }

    fn known(&self) -> &Known {
        &self.survey.known
    }

    fn standing(&self, id: EntityId) -> &Standing {
        &self.survey.standings[id as usize]
    }

    /// Takes all details off the card of `record`, the entity `id`, if it is an individual. Returns whether
    /// it is one.
    pub fn strip_card(&self, id: EntityId, record: &mut Record) -> bool {
        let Body::Entity(Entity { card, public_ids, .. }) = &mut record.body else { return false };
        if !self.standing(id).is_protected || record.is_suppressed {
            return false;
        }
        // Text that has not the form of an address may still give one away: `jane at home`.
        let unreadable =
            card.emails.extract_if(.., |email| !email.abuse && email_words(&email.address).next().is_none());
        card.redacted.email |= unreadable.count() > 0;
        card.redacted.phone |= !take(&mut card.phones).is_empty();
        card.redacted.address |= !take(&mut card.addresses).is_empty();
        card.redacted.public_ids |= !take(public_ids).is_empty();
        if self.kept == PersonalData::Nothing {
            card.redacted.name |= !card.name.is_empty();
            (card.name, card.name_language, card.other_names) = Default::default();
        }
        true
    }

    /// Removes the known details from every text of a complete record, and notes that in it. `named` are the
    /// entities that it names, and for an entity itself too. Returns whether it lost a detail of a withheld
    /// card.
    pub fn redact(&self, record: &mut Record, named: &[EntityId]) -> bool {
        let lost_withheld = !self.known().is_empty() && self.edit(record, named).of_withheld_card;
        if record.card().is_some_and(|card| card.is_redacted()) {
            record.status.0 |= Statuses::REMOVED.0;
        }
        lost_withheld
    }

    /// Hands `edit` an editor for texts that have the contacts `named`, and those of the AS `number`.
    fn with_editor(&self, named: &[EntityId], number: Option<u32>, edit: impl FnOnce(&mut Editor)) -> Losses {
        let details = |is_protected: bool| {
            let of_as = number.and_then(|number| self.survey.as_contacts.get(&number)).into_iter().flatten();
            let standings = named.iter().chain(of_as).map(|&id| self.standing(id));
            let chosen = standings.filter(|standing| standing.is_protected == is_protected);
            chosen.flat_map(|standing| &standing.details).copied().collect::<HashSet<u64>>()
        };
        // Few records have a detail, so the contacts' are gathered only once one is found. A detail that one
        // of the contacts still shows is a company's, and stays.
        let private = LazyCell::new(|| &details(true) - &details(false));
        let is_of_contact = |fingerprint| private.contains(&fingerprint);
        let mut editor = Editor::new(self.known(), &is_of_contact);
        edit(&mut editor);
        editor.losses
    }

    fn edit(&self, record: &mut Record, named: &[EntityId]) -> Losses {
        let had_name = record.card().is_some_and(|card| !card.name.is_empty());
        let number = record.card().and_then(|card| card.named_after);
        let losses =
            self.with_editor(named, number, |editor| texts::of_record(record, &mut |text| editor.edit(text)));

        let Losses { in_remarks, email_on_card, elsewhere, .. } = losses;
        record.remarks_redacted |= in_remarks;
        record.members_redacted |= elsewhere;
        if let Some(card) = record.card_mut() {
            card.redacted.email |= email_on_card;
            if had_name && card.name.is_empty() {
                card.redacted.name = true;
                (card.name_language, card.other_names, card.named_after) = Default::default();
            }
        }
        losses
    }

    /// Removes the known details from an AS's name, and returns it unless nothing is left to call the AS by.
    pub fn as_name(&self, mut name: AsName) -> Option<AsName> {
        if !self.known().is_empty() {
            self.with_editor(&[], Some(name.number), |editor| {
                texts::of_as_name(&mut name, &mut |text| editor.edit(text))
            });
        }
        if name.name.is_empty() {
            name.name.clone_from(&name.organisation);
        }
        Some(name).filter(|name| !name.name.is_empty())
    }

    /// Does what [`Redactor::as_name`] does to each of a list, and counts those that go as skipped.
    pub fn as_names(&self, names: &mut Vec<AsName>, report: &mut Report) {
        let count = names.len();
        *names = take(names).into_iter().filter_map(|name| self.as_name(name)).collect();
        report.skipped.add("AS names that are only personal data", (count - names.len()) as u64);
    }

    /// Returns the name of a source as the records have it.
    pub fn source_name(&self, mut name: String) -> String {
        Editor::without_contacts(self.known()).edit(Text::Source(&mut name));
        name
    }

    /// Removes the known details from the catalog's sources, and leaves them sorted and with one to a name.
    pub fn sources(&self, sources: &mut Vec<Source>) {
        let mut editor = Editor::without_contacts(self.known());
        sources.iter_mut().for_each(|source| texts::of_source(source, &mut |text| editor.edit(text)));
        if editor.losses.elsewhere {
            sources.sort_by(|a, b| (&a.name, a.time).cmp(&(&b.name, b.time)));
            sources.dedup_by(|a, b| a.name == b.name);
        }
    }

    /// Returns whether a URL has a known detail in it.
    pub fn is_revealing(&self, url: &str) -> bool {
        let mut editor = Editor::without_contacts(self.known());
        editor.edit(Text::Url(&mut url.to_owned()));
        editor.losses.elsewhere
    }
}
