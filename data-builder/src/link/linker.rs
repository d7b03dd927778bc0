//! Completes each settled record with what other records say about it.

use std::collections::hash_map::Entry;
use std::ops::Range as Span;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::record::{Body, Card, Class, Domain, Entity, Holding, Record, Roles, Statuses};
use rdap_edge::resource::Range;

use super::handles::references::EntityId;
use super::index::sorted::position;
use super::merge::nameservers;
use super::merged::Settled;
use super::privacy::PersonalData;
use super::resolve::abuse::AbuseContacts;
use super::resolve::entities::Entities;
use super::resolve::hierarchy::{Hierarchy, is_holders, telling_maintainer};
use super::resolve::holdings::{Held, Resources};
use super::resolve::rpki_holders::Holders;
use crate::limits;
use crate::registry::is_own_maintainer;
use crate::staging::{Staged, Tally};

pub struct Linked<'a> {
    pub record: Record,
    /// The handle and encoded card of each contact that exists.
    pub cards: Vec<(&'a str, &'a [u8])>,
    /// The statuses under which a child on the same range hides this record.
    pub hidden_statuses: Statuses,
}

pub struct Linker<'a> {
    settled: &'a Settled,
    entities: Entities<'a>,
    networks: Resources<'a>,
    autnums: Resources<'a>,
    /// The merged resources of each RPKI class.
    rpki: Vec<(Class, Vec<Range>)>,
    inherited: Mutex<Tally>,
}

impl<'a> Linker<'a> {
    /// The classes besides the RPKI's and entities.
    pub const REGISTERED: [Class; 4] = [Class::Network, Class::Autnum, Class::Domain, Class::Nameserver];

    pub fn new(settled: &'a Settled, kept: PersonalData) -> Result<Linker<'a>> {
        let resources = |class: Class| {
            let each = settled
                .of(class)
                .par_iter()
                .try_fold(Vec::new, |mut ranges, it| {
                    ranges.extend(it.record()?.ranges());
                    anyhow::Ok(ranges)
                })
                // Neighbours overlap, so little is left to merge on one core.
                .map(|ranges| Ok(merged(ranges?)))
                .collect::<Result<Vec<_>>>()?;
            Ok((class, merged(each.concat())))
        };
        let (entities, (networks, autnums)) = rayon::join(
            || Entities::new(settled, kept),
            || (Resources::new(settled.of(Class::Network)), Resources::new(settled.of(Class::Autnum))),
        );
        Ok(Linker {
            settled,
            rpki: Class::RPKI.into_iter().map(resources).collect::<Result<_>>()?,
            entities: entities?,
            networks,
            autnums,
            inherited: Mutex::default(),
        })
    }

    pub fn count(&self, class: Class) -> usize {
        self.settled.of(class).len()
    }

    pub fn is_mostly_active(&self, class: Class) -> bool {
        2 * self.settled.of(class).iter().filter(|it| it.is_active).count() >= self.count(class)
    }

    pub fn redacted_individuals(&self) -> u64 {
        self.entities.redacted_individuals()
    }

    /// What the records that were linked took from others.
    pub fn into_inherited(self) -> Tally {
        self.inherited.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Links a span of one class's records, in key order. Entities list what names them, so they come last.
    pub fn link<'s>(
        &'s self,
        class: Class,
        span: Span<usize>,
        mut take: impl FnMut(Linked<'s>),
    ) -> Result<()> {
        let shelf = self.settled.of(class);
        let resources = if class == Class::Autnum { &self.autnums } else { &self.networks };
        let mut hierarchy = Hierarchy::new(&resources.coverage);
        let references = &self.settled.references;
        let mut abuse = AbuseContacts::new(&self.entities);
        let mut holders = Holders::new(&self.networks.coverage, &self.autnums.coverage, references);
        let (mut held, mut networks, mut named) = (Vec::new(), HashMap::default(), Vec::new());
        for at in span {
            let mut record = references.record(&shelf[at])?;
            match class {
                Class::Network | Class::Autnum => {
                    self.complete_resource(at, &mut record, &mut hierarchy, &mut abuse)?
                }
                Class::Entity => self.complete_entity(at, &mut record)?,
                Class::Domain => self.complete_domain(&mut record, &mut abuse, &mut networks)?,
                Class::Nameserver => {}
                Class::Roa | Class::Aspa | Class::Certificate => holders.name(&shelf[at], &mut record)?,
            }

            let is_resource = record.registration().is_some();
            let mut cards = Vec::with_capacity(record.contacts.len());
            // Its own contacts fit. Those that it inherits must not take it past the limit.
            let mut room = limits::OBJECT_BYTES;
            named.clear();
            named.extend((class == Class::Entity).then_some(at as EntityId));
            record.contacts.retain_mut(|contact| {
                let Some(id) = self.entities.id(&contact.handle) else { return true };
                named.push(id);
                let Some(rest) = room.checked_sub(self.entities.footprint(id)) else { return false };
                room = rest;
                let card = self.entities.card(id);
                card.0.clone_into(&mut contact.handle);
                contact.registry.clear();
                cards.push(card);
                self.entities.note_use(id, class);
                if is_resource && contact.roles.contains(&Roles::REGISTRANT) {
                    held.push(Held { registrant: id, resource: at as u32 });
                }
                true
            });
            self.entities.people.scrub(&mut record, &named, |id| Card::decode(self.entities.card(id).1));
            take(Linked { hidden_statuses: hidden_statuses(shelf, at, &record)?, record, cards });
        }
        resources.note_held(held);
        self.inherited.lock().unwrap_or_else(PoisonError::into_inner).absorb(abuse.inherited);
        Ok(())
    }

    fn complete_resource(
        &self,
        at: usize,
        record: &mut Record,
        hierarchy: &mut Hierarchy,
        abuse: &mut AbuseContacts,
    ) -> Result<()> {
        abuse.complete(at, record, hierarchy)?;
        let maintainer =
            telling_maintainer(&hierarchy.coverage.shelf[at], record).filter(|_| record.holder().is_none());
        let is_own = maintainer.map(|it| is_own_maintainer(&record.source, &it.handle));
        record.maintainer_is_holder = is_own == Some(false);
        record.is_pool = is_own == Some(true) || !is_holders(record, |it| Ok(self.entities.is_registry(it)))?;
        let parent = hierarchy.parent(at, record).map(|parent| hierarchy.handle(parent)).transpose()?;
        let Some(registration) = record.registration_mut() else { return Ok(()) };
        // Where the mirror has nothing above it, the parent that its source names is all there is.
        if let Some(parent) = parent {
            registration.parent = parent;
        }
        let range = registration.range;
        for (class, _) in
            self.rpki.iter().filter(|(_, ranges)| Range::any_between(ranges, range.first(), range.last()))
        {
            record.related.insert(*class);
        }
        Ok(())
    }

    fn complete_entity(&self, at: usize, record: &mut Record) -> Result<()> {
        self.entities.redact(at as EntityId, record);
        record.related = self.entities.named_by(at);
        let Body::Entity(Entity { networks, autnums, .. }) = &mut record.body else { return Ok(()) };
        *networks = self.networks.held_by(at as u32)?;
        *autnums = self.autnums.held_by(at as u32)?;
        Ok(())
    }

    /// Neighbours share their network, so `seen` has those that were decoded, by position.
    fn complete_domain(
        &self,
        record: &mut Record,
        abuse: &mut AbuseContacts,
        seen: &mut HashMap<usize, Option<Holding>>,
    ) -> Result<()> {
        abuse.complete_alone(record);
        let Body::Domain(Domain { name, nameservers, network, .. }) = &mut record.body else { return Ok(()) };
        let (hosts, networks) = (self.settled.of(Class::Nameserver), &self.networks.coverage);
        for host in nameservers {
            if let Some(at) = position(hosts, host.name.as_str().as_bytes())
                && let Body::Nameserver(merged) = hosts[at].record()?.body
            {
                nameservers::complete(host, merged);
            }
        }
        if let Some(at) = name.range().and_then(|range| networks.smallest(range, |_| true)) {
            if let Entry::Vacant(entry) = seen.entry(at) {
                entry.insert(networks.shelf[at].record()?.holding());
            }
            network.clone_from(&seen[&at]);
        }
        Ok(())
    }
}

fn merged(mut ranges: Vec<Range>) -> Vec<Range> {
    Range::merge(&mut ranges);
    ranges.shrink_to_fit();
    ranges
}

fn hidden_statuses(shelf: &[Staged], at: usize, record: &Record) -> Result<Statuses> {
    let nearer = shelf[..at].iter().rev().take_while(|it| record.shadowed && it.range() == shelf[at].range());
    nearer
        .map(Staged::record)
        .try_fold(Statuses::default(), |all, child| Ok(Statuses(all.0 | child?.status.0)))
}
