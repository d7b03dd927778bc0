//! Goes through all cards, to learn which are individuals' and which details must not be published.
//!
//! A card is an individual's if its kind says so. So is that of a sole trader such as `Jane Quill trading as
//! Quill IT`, and that of an organisation or role that bears the name of one of its own individual contacts.
//! An organisation that names no individual is compared with all of them, unless it reads as a company.
//!
//! The details come from every copy of a card that was read, and from all that the operator withholds.

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use rdap_edge::record::{AsName, Class, Entity, Kind, Record};
pub use rdap_edge::snapshot::PersonalData;
use rdap_edge::text::email_words;

use super::details::{self, Detail, Reach};
use super::emails::{EmailLists, Emails, fingerprint, is_role_mailbox};
use super::known::{Known, Sort};
use super::names::{is_business, is_sole_trader, name_fingerprint};
use super::withhold::{Removed, RemovedCard};
use crate::format::Rank;
use crate::link::handles::references::{EntityId, References};
use crate::staging::Staged;

/// The number of entities whose findings are held at once.
const PART: usize = 1 << 16;

/// What the survey found out about one entity.
#[derive(Clone, Default)]
pub struct Standing {
    /// Whether it is an individual whose details are removed, or is withheld.
    pub is_protected: bool,
    /// The fingerprints of its own details if it is protected. Otherwise they are those of the known details
    /// that its card shows, which are thus a company's too.
    pub details: Box<[u64]>,
}

/// The result of the survey.
#[derive(Default)]
pub struct Survey {
    /// The details to remove.
    pub known: Known,
    /// The standing of each entity, by id.
    pub standings: Vec<Standing>,
    /// The contacts of each autnum that has a protected one, by its first number. They count as those of the
    /// AS's listed name too.
    pub as_contacts: HashMap<u32, Vec<EntityId>>,
}

/// What the survey reads.
pub struct Subjects<'a> {
    /// The entities, and the copies that they replaced.
    pub references: &'a References,
    /// For each entity, whether some object's abuse reports go to it.
    pub is_abuse_contact: &'a [bool],
    /// What was taken from the withheld records.
    pub removed: &'a Removed,
    /// The networks and the autnums.
    pub resources: [&'a [Staged]; 2],
    /// The names from the lists of AS names.
    pub as_names: &'a [AsName],
}

/// What one card adds to the survey.
#[derive(Default)]
struct Findings {
    is_protected: bool,
    details: Vec<Detail>,
    emails: EmailLists,
}

impl Findings {
    /// Adds the details of an individual, except for the mailboxes of a role.
    fn add_individual(&mut self, entity: &Entity, kept: PersonalData) {
        self.is_protected = true;
        self.details.extend(details::contact_details(entity, Reach::Everywhere));
        if kept == PersonalData::Nothing {
            self.details.extend(details::names(entity, Reach::Everywhere));
        }
        let card = &entity.card;
        let lines = card.emails.iter().filter(|email| !email.abuse).map(|email| &email.address);
        let addresses = lines.chain([&card.name]).flat_map(|line| email_words(line));
        self.emails.personal.extend(addresses.filter(|address| !is_role_mailbox(address)).map(fingerprint));
    }

    fn of_withheld(RemovedCard { entity, handle, is_listed }: &RemovedCard) -> Findings {
        let reach = if *is_listed { Reach::Always } else { Reach::Everywhere };
        let mut details = details::contact_details(entity, reach);
        if !entity.card.name.eq_ignore_ascii_case(handle) {
            details.extend(details::names(entity, reach));
        }
        let mut emails = EmailLists::default();
        for address in entity.card.emails.iter().flat_map(|email| email_words(&email.address)) {
            match *is_listed && !is_role_mailbox(address) {
                true => emails.withheld.push(fingerprint(address)),
                false => emails.withheld_unless_shown.push(fingerprint(address)),
            }
        }
        Findings { is_protected: true, details, emails }
    }
}

/// The fingerprints of the names on individuals' cards.
struct Individuals {
    by_id: Vec<Option<u64>>,
    all: HashSet<u64>,
}

impl Individuals {
    fn new(references: &References) -> Result<Individuals> {
        let name = |staged: &Staged| {
            let record = staged.record()?;
            Ok(record
                .card()
                .filter(|card| card.kind == Kind::Individual)
                .and_then(|card| name_fingerprint(&card.name)))
        };
        let by_id: Vec<Option<u64>> = references.entities.par_iter().map(name).collect::<Result<_>>()?;
        Ok(Individuals { all: by_id.iter().flatten().copied().collect(), by_id })
    }

    fn has(&self, record: &Record, references: &References) -> bool {
        let Some(card) = record.card() else { return false };
        let ids = record.contacts.iter().filter_map(|contact| references.id(&contact.handle));
        let mut named = ids.filter_map(|id| self.by_id[id as usize]).peekable();
        match (card.kind, named.peek()) {
            (Kind::Individual, _) => true,
            _ if card.own_name().is_some_and(is_sole_trader) => true,
            (_, Some(_)) => name_fingerprint(&card.name).is_some_and(|own| named.any(|name| name == own)),
            // LACNIC's owners, and many organisations, leave the contacts to their networks.
            (Kind::Org, None) if !self.all.is_empty() => card
                .own_name()
                .filter(|name| !is_business(name))
                .and_then(name_fingerprint)
                .is_some_and(|own| self.all.contains(&own)),
            _ => false,
        }
    }
}

impl Survey {
    /// Collects the details that a snapshot must not have, if it is to keep only `kept`.
    pub fn new(subjects: &Subjects, kept: PersonalData) -> Result<Survey> {
        let Subjects { references, removed, .. } = subjects;
        let standings = vec![Standing::default(); references.entities.len()];
        let (mut survey, mut emails) = (Survey { standings, ..Survey::default() }, EmailLists::default());
        if kept != PersonalData::All || !removed.cards.is_empty() {
            survey.add_cards(subjects, kept, &mut emails)?;
        }
        for card in &removed.cards {
            let id = references.id(&card.handle).map(|id| id as usize);
            survey.add(id, Findings::of_withheld(card), &mut emails);
        }
        let names = removed.names.iter().filter_map(|name| Detail::name(name, Reach::Everywhere));
        let resource_names: HashSet<u64> = names.clone().map(|name| name.fingerprint()).collect();
        names.for_each(|name| survey.known.insert(name));
        survey.known.finish(Emails::new(emails));
        if !survey.known.is_empty() {
            survey.mark_shown_on_cards(references)?;
            survey.note_as_contacts(subjects)?;
        }
        if !resource_names.is_empty() {
            survey.mark_names_in_use(subjects, &resource_names)?;
        }
        Ok(survey)
    }

    /// Adds the findings on a card of the entity `id`, or on one whose entity is gone.
    fn add(&mut self, id: Option<usize>, findings: Findings, emails: &mut EmailLists) {
        findings.details.iter().for_each(|&detail| self.known.insert(detail));
        if let Some(standing) = id.map(|id| &mut self.standings[id]).filter(|_| findings.is_protected) {
            let mut all = std::mem::take(&mut standing.details).into_vec();
            all.extend(findings.details.iter().map(Detail::fingerprint));
            all.extend(&findings.emails.personal);
            *standing = Standing { is_protected: true, details: all.into() };
        }
        emails.append(findings.emails);
    }

    fn note_as_contacts(&mut self, subjects: &Subjects) -> Result<()> {
        let Subjects { references, resources: [_, autnums], .. } = subjects;
        for staged in *autnums {
            let ids: Vec<EntityId> = references.contact_ids(&references.record(staged)?).collect();
            if let Some(range) = staged.range()
                && ids.iter().any(|&id| self.standings[id as usize].is_protected)
            {
                self.as_contacts.insert(range.first().value as u32, ids);
            }
        }
        Ok(())
    }

    fn add_cards(&mut self, subjects: &Subjects, kept: PersonalData, emails: &mut EmailLists) -> Result<()> {
        let Subjects { references, is_abuse_contact, removed, .. } = subjects;
        let individuals = (kept != PersonalData::All).then(|| Individuals::new(references)).transpose()?;
        let of_entity = |id: usize| {
            let (record, mut findings) = (references.record(&references.entities[id])?, Findings::default());
            let Some(entity) = record.entity() else { return Ok(findings) };
            if individuals.as_ref().is_some_and(|individuals| individuals.has(&record, references)) {
                findings.add_individual(entity, kept);
            }
            let takes_reports_at_any_address = is_abuse_contact[id] && !entity.card.has_abuse_mailbox();
            for email in &entity.card.emails {
                let addresses = || email_words(&email.address).map(fingerprint);
                if email.abuse || takes_reports_at_any_address {
                    findings.emails.abuse.extend(addresses());
                }
                if !removed.cards.is_empty() {
                    findings.emails.shown.extend(addresses());
                }
            }
            Ok(findings)
        };
        let count = references.entities.len();
        for start in (0..count).step_by(PART) {
            let part = (start..count.min(start + PART)).into_par_iter().map(of_entity);
            for (findings, id) in part.collect::<Result<Vec<_>>>()?.into_iter().zip(start..) {
                self.add(Some(id), findings, emails);
            }
        }
        for copy in references.replaced.iter().filter(|_| individuals.is_some()) {
            let (record, mut findings) = (copy.record()?, Findings::default());
            let owner = references.replacement_of(copy).map(|id| id as usize);
            let owner = owner.filter(|&id| self.standings[id].is_protected);
            // A nested jCard often leaves out its kind, and then only passes for an individual's.
            let is_personal = |entity: &&Entity| {
                owner.is_some() || entity.card.kind == Kind::Individual && copy.rank != Rank::Partial
            };
            record
                .entity()
                .filter(is_personal)
                .into_iter()
                .for_each(|entity| findings.add_individual(entity, kept));
            self.add(owner, findings, emails);
        }
        Ok(())
    }

    /// Finds the details that the card of a company or role has as its own: an employee often gives the
    /// office's address and number, and some `person` objects have a company's name.
    fn mark_shown_on_cards(&mut self, references: &References) -> Result<()> {
        let known = &self.known;
        let note = |(standing, staged): (&mut Standing, &Staged)| {
            let record = staged.record()?;
            let Some(Entity { card, public_ids, .. }) = record.entity() else { return Ok(()) };
            let phones = card.phones.iter().flat_map(|phone| known.find(&phone.number));
            let addresses = card.addresses.iter().flat_map(|address| known.find(address));
            let ids = public_ids.iter().flat_map(|id| known.find(&id.identifier));
            // A name that was taken from an AS is no claim of the card's own.
            let name = card
                .own_name()
                .filter(|_| card.named_after.is_none())
                .unwrap_or_default()
                .trim_end_matches('.');
            let in_name = known.find(name).into_iter().filter(|found| {
                found.span.start == 0 && (found.sort == Sort::Line || found.span.end == name.len())
            });
            let shown = phones
                .filter(|found| found.sort == Sort::Number)
                .chain(addresses.filter(|found| found.sort == Sort::Line))
                .chain(ids.filter(|found| found.sort != Sort::Name))
                .chain(in_name);
            standing.details = shown.map(|found| found.fingerprint).collect();
            anyhow::Ok(())
        };
        let all = self.standings.par_iter_mut().zip(&references.entities);
        all.filter(|(standing, _)| !standing.is_protected).try_for_each(note)?;
        let unprotected = self.standings.iter().filter(|standing| !standing.is_protected);
        unprotected.flat_map(|standing| &standing.details).for_each(|&shown| self.known.mark_shared(shown));
        Ok(())
    }

    /// Finds those `names` of withheld resources by which other resources or entities go too, such as
    /// `DSL-POOL`.
    fn mark_names_in_use(&mut self, subjects: &Subjects, names: &HashSet<u64>) -> Result<()> {
        let among = |text: &str| {
            self.known
                .find(text)
                .into_iter()
                .map(|found| found.fingerprint)
                .filter(|name| names.contains(name))
        };
        let of_record = |mut used: HashSet<u64>, staged: &Staged| {
            let record = staged.record()?;
            let own = match record.class() {
                Class::Entity => [record.card().map(|card| &card.name[..]), None],
                _ => [record.registration().map(|resource| &resource.name[..]), record.description()],
            };
            used.extend(own.into_iter().flatten().flat_map(among));
            anyhow::Ok(used)
        };
        let [networks, autnums] = subjects.resources;
        let records = networks.par_iter().chain(autnums).chain(&subjects.references.entities);
        let mut used = records.try_fold(HashSet::default, of_record).collect::<Result<Vec<_>>>()?;
        let listed = subjects.as_names.iter().flat_map(|listed| [&listed.name[..], &listed.organisation]);
        used.push(listed.flat_map(among).collect());
        used.into_iter().flatten().for_each(|name| self.known.mark_shared(name));
        Ok(())
    }
}
