//! Completes each merged record with what other records say about it.
//!
//! A [`Linker`] holds what is worked out once for all records, and is shared by all threads. Each call of
//! [`Linker::link`] decodes a span of records, applies the rules of [`resolve`](super::resolve) and
//! [`privacy`](super::privacy), and hands each on as a [`Linked`]. No linked record is kept, since ten
//! million decoded ones would not fit in memory.

use std::collections::hash_map::Entry;
use std::ops::Range as Span;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, Domain, Entity, Holding, Record, Roles, Statuses};
use rdap_edge::resource::Range;

use super::handles::references::EntityId;
use super::index::sorted::position;
use super::merge::nameservers;
use super::merged::Merged;
use super::privacy::Redactor;
use super::privacy::withhold::{Outcome, empty};
use super::resolve::abuse::AbuseContacts;
use super::resolve::entities::Entities;
use super::resolve::hierarchy::Hierarchy;
use super::resolve::holder::is_delegated_to_holder;
use super::resolve::holdings::{Held, Resources};
use super::resolve::rpki_holders::RpkiHolders;
use crate::limits;
use crate::registry::is_own_maintainer;
use crate::staging::{Staged, Tally};

/// A complete record, ready to be written as a row.
pub struct Linked<'a> {
    /// The record, with its references resolved and personal data removed.
    pub record: Record,
    /// The handle and encoded card of each contact that the mirror has, as a table's row takes them.
    pub cards: Vec<(&'a str, &'a [u8])>,
    /// For a shadowed record, the statuses of the records before it on its range. A search by one of those
    /// finds that record instead.
    pub hidden_statuses: Statuses,
}

/// The addresses and AS numbers that the objects of one RPKI class cover.
struct RpkiRanges {
    /// ROAs, ASPAs or certificates.
    class: Class,
    /// The ranges, sorted and merged.
    ranges: Vec<Range>,
}

/// The indexes over the merged records that completing any one of them needs.
pub struct Linker<'a> {
    /// The records to complete.
    merged: &'a Merged,
    /// The redacted card of each entity, and what it gives to its resources.
    entities: Entities<'a>,
    /// The networks by range, and by registrant.
    networks: Resources<'a>,
    /// The autnums by range, and by registrant.
    autnums: Resources<'a>,
    /// What each RPKI class covers, so that a resource can say which are related to it.
    rpki: Vec<RpkiRanges>,
    /// The counts of what the records linked so far took from others.
    inherited: Mutex<Tally>,
    /// The count of the records linked so far that lost a detail of a withheld card.
    lost_withheld: AtomicUsize,
}

impl<'a> Linker<'a> {
    /// The classes that are neither RPKI objects nor entities.
    pub const REGISTERED: [Class; 4] = [Class::Network, Class::Autnum, Class::Domain, Class::Nameserver];

    /// Indexes the merged records, and redacts the entities' cards.
    pub fn new(merged: &'a Merged, redactor: &'a Redactor) -> Result<Linker<'a>> {
        let rpki_ranges = |class: Class| {
            let each = merged
                .of(class)
                .par_iter()
                .try_fold(Vec::new, |mut ranges, staged| {
                    ranges.extend(staged.record()?.ranges());
                    anyhow::Ok(ranges)
                })
                // Neighbours overlap, so little is left to merge on one core.
                .map(|ranges| Ok(union(ranges?)))
                .collect::<Result<Vec<_>>>()?;
            Ok(RpkiRanges { class, ranges: union(each.concat()) })
        };
        let (entities, (networks, autnums)) = rayon::join(
            || Entities::new(&merged.references, redactor),
            || (Resources::new(merged.of(Class::Network)), Resources::new(merged.of(Class::Autnum))),
        );
        Ok(Linker {
            merged,
            rpki: Class::RPKI.into_iter().map(rpki_ranges).collect::<Result<_>>()?,
            entities: entities?,
            networks,
            autnums,
            inherited: Mutex::default(),
            lost_withheld: AtomicUsize::new(0),
        })
    }

    /// Returns the number of records in a class.
    pub fn count(&self, class: Class) -> usize {
        self.merged.of(class).len()
    }

    /// Returns whether at least half of a class's records are active.
    pub fn is_mostly_active(&self, class: Class) -> bool {
        2 * self.merged.of(class).iter().filter(|staged| staged.is_active).count() >= self.count(class)
    }

    /// Returns the number of individuals whose cards lost a detail.
    pub fn redacted_individuals(&self) -> u64 {
        self.entities.redacted_individuals()
    }

    /// Returns what the `withhold` list reached. It is complete once all records are linked.
    pub fn withholding_outcome(&self) -> Outcome {
        let mut outcome = self.merged.removed.outcome.clone();
        outcome.other_records += self.lost_withheld.load(Relaxed);
        outcome
    }

    /// Returns the counts of what the linked records took from others, for the report.
    pub fn into_inherited(self) -> Tally {
        self.inherited.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Completes the records of a class at the positions `span`, and hands each to `take` in key order.
    ///
    /// Spans may be linked on several threads at once. Entities list the objects that name them, so all
    /// other classes must be linked before the first entity is.
    pub fn link<'s>(
        &'s self,
        class: Class,
        span: Span<usize>,
        mut take: impl FnMut(Linked<'s>),
    ) -> Result<()> {
        let records = self.merged.of(class);
        let resources = if class == Class::Autnum { &self.autnums } else { &self.networks };
        let mut hierarchy = Hierarchy::new(&resources.coverage);
        let references = &self.merged.references;
        let mut abuse = AbuseContacts::new(&self.entities);
        let mut holders = RpkiHolders::new(&self.networks.coverage, &self.autnums.coverage, references);
        let (mut held, mut seen_networks, mut named) = (Vec::new(), HashMap::default(), Vec::new());
        for at in span {
            let mut record = references.record(&records[at])?;
            // A withheld record from an export may have taken members from another input.
            if record.is_suppressed {
                empty(&mut record, |contact| self.entities.is_suppressed(contact));
            }
            named.clear();
            named.extend((class == Class::Entity).then_some(at as EntityId));
            let fallbacks = record.contacts.iter().filter(|contact| contact.is_fallback);
            named.extend(fallbacks.filter_map(|contact| self.entities.id(&contact.handle)));
            match class {
                Class::Network | Class::Autnum => {
                    self.complete_resource(at, &mut record, &mut hierarchy, &mut abuse)?
                }
                Class::Entity => self.complete_entity(at, &mut record)?,
                Class::Domain => self.complete_domain(&mut record, &mut abuse, &mut seen_networks)?,
                Class::Nameserver => {}
                Class::Roa | Class::Aspa | Class::Certificate => holders.add_to(&records[at], &mut record)?,
            }

            let is_resource = record.registration().is_some();
            let mut cards = Vec::with_capacity(record.contacts.len());
            // The record's own contacts are known to fit. Those that it inherits must not take it past
            // the limit.
            let mut room = limits::OBJECT_BYTES;
            record.contacts.retain_mut(|contact| {
                let Some(id) = self.entities.id(&contact.handle) else { return true };
                named.push(id);
                let Some(rest) = room.checked_sub(self.entities.footprint(id)) else { return false };
                room = rest;
                let (handle, card) = (self.entities.handle(id), self.entities.encoded_card(id));
                handle.clone_into(&mut contact.handle);
                contact.registry.clear();
                cards.push((handle, card));
                self.entities.note_use(id, class);
                if is_resource && contact.roles.contains(&Roles::REGISTRANT) {
                    held.push(Held { registrant: id, resource: at as u32 });
                }
                true
            });
            // Nothing may add text to the record after this.
            if self.entities.redactor.redact(&mut record, &named) {
                self.lost_withheld.fetch_add(1, Relaxed);
            }
            take(Linked { hidden_statuses: hidden_statuses(records, at, &record)?, record, cards });
        }
        resources.note_held(held);
        self.inherited.lock().unwrap_or_else(PoisonError::into_inner).absorb(abuse.inherited);
        Ok(())
    }

    /// Gives a network or autnum its abuse contact, its parent and its related RPKI classes, and notes
    /// whether it is a registry's pool.
    fn complete_resource(
        &self,
        at: usize,
        record: &mut Record,
        hierarchy: &mut Hierarchy,
        abuse: &mut AbuseContacts,
    ) -> Result<()> {
        abuse.complete(at, record, hierarchy)?;
        let maintainer = hierarchy.coverage.records[at]
            .maintainer_as_holder(record)
            .filter(|_| record.holder().is_none() && !record.is_suppressed);
        let is_registrys_maintainer =
            maintainer.map(|maintainer| is_own_maintainer(&record.source, &maintainer.handle));
        record.maintainer_is_holder = is_registrys_maintainer == Some(false);
        record.is_pool = is_registrys_maintainer == Some(true)
            || !is_delegated_to_holder(record, |handle| Ok(self.entities.is_registry(handle)))?;
        let parent = hierarchy.parent(at, record).map(|parent| hierarchy.handle(parent)).transpose()?;
        let Some(registration) = record.registration_mut() else { return Ok(()) };
        // Where the mirror has nothing above it, the parent that its source names is all there is.
        if let Some(parent) = parent {
            registration.parent = parent;
        }
        let range = registration.range;
        for rpki in
            self.rpki.iter().filter(|rpki| Range::any_between(&rpki.ranges, range.first(), range.last()))
        {
            record.related.insert(rpki.class);
        }
        Ok(())
    }

    /// Strips an individual's card, and gives an entity the classes that name it and the resources that it
    /// holds.
    fn complete_entity(&self, at: usize, record: &mut Record) -> Result<()> {
        self.entities.redactor.strip_card(at as EntityId, record);
        record.related = self.entities.named_by(at);
        let Body::Entity(Entity { networks, autnums, .. }) = &mut record.body else { return Ok(()) };
        *networks = self.networks.held_by(at as u32)?;
        *autnums = self.autnums.held_by(at as u32)?;
        Ok(())
    }

    /// Gives a domain its abuse contact, the glue of its nameservers and, for a reverse zone, the smallest
    /// network around it. Neighbours share their network, so `seen` keeps the decoded ones by position.
    fn complete_domain(
        &self,
        record: &mut Record,
        abuse: &mut AbuseContacts,
        seen: &mut HashMap<usize, Option<Holding>>,
    ) -> Result<()> {
        abuse.complete_without_ancestors(record);
        let Body::Domain(Domain { name, nameservers, network, .. }) = &mut record.body else { return Ok(()) };
        let (hosts, networks) = (self.merged.of(Class::Nameserver), &self.networks.coverage);
        for host in nameservers {
            if let Some(at) = position(hosts, host.name.as_str().as_bytes())
                && let Body::Nameserver(with_all_glue) = hosts[at].record()?.body
            {
                nameservers::complete(host, with_all_glue);
            }
        }
        if let Some(at) = name.range().and_then(|range| networks.smallest(range, |_| true)) {
            if let Entry::Vacant(entry) = seen.entry(at) {
                entry.insert(networks.records[at].record()?.holding());
            }
            network.clone_from(&seen[&at]);
        }
        Ok(())
    }
}

/// Returns the ranges sorted and merged, in no more memory than they need.
fn union(mut ranges: Vec<Range>) -> Vec<Range> {
    Range::merge(&mut ranges);
    ranges.shrink_to_fit();
    ranges
}

/// Works out [`Linked::hidden_statuses`] for `record`, which is at `at`.
fn hidden_statuses(records: &[Staged], at: usize, record: &Record) -> Result<Statuses> {
    let earlier_on_range = records[..at]
        .iter()
        .rev()
        .take_while(|staged| record.shadowed && staged.range() == records[at].range());
    earlier_on_range
        .map(Staged::record)
        .try_fold(Statuses::default(), |all, child| Ok(Statuses(all.0 | child?.status.0)))
}
