//! Completes each settled record with what other records say about it.

use std::ops::Range as Span;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{Body, Class, Domain, Entity, Holding, Record, Roles, Statuses};
use rdap_edge::resource::{Range, Space};

use super::coverage::Coverage;
use super::entities::{Directory, EntityId};
use super::hierarchy::{Hierarchy, abuse_contacts};
use super::{Settled, position};
use crate::staging::Staged;

/// How many networks, and how many autnums, an entity's own answer lists.
const LISTED_HOLDINGS: usize = 100;

pub struct Linked<'a> {
    pub record: Record,
    /// The handle and encoded card of each contact that exists.
    pub cards: Vec<(&'a str, &'a [u8])>,
    /// The statuses under which a child on the same range hides this record.
    pub hidden_statuses: Statuses,
}

/// A registrant, and the position of a resource that it holds.
type Held = (EntityId, u32);

pub struct Linker<'a> {
    settled: &'a Settled,
    directory: Directory<'a>,
    /// Networks, then autnums, here and below.
    coverage: [Coverage<'a>; 2],
    held: [Mutex<Vec<Held>>; 2],
    sorted_held: OnceLock<[Vec<Held>; 2]>,
    /// The merged resources of each RPKI class.
    rpki: Vec<(Class, Vec<Range>)>,
}

impl<'a> Linker<'a> {
    /// Entities list what names them, so they are linked last.
    pub const ORDER: [Class; 8] = [
        Class::Roa,
        Class::Aspa,
        Class::Certificate,
        Class::Network,
        Class::Autnum,
        Class::Domain,
        Class::Nameserver,
        Class::Entity,
    ];

    pub fn new(settled: &'a Settled, keep_personal_data: bool) -> Result<Linker<'a>> {
        let resources = |class: Class| {
            let each = settled
                .of(class)
                .par_iter()
                .map(|it| Ok(it.record()?.ranges()))
                .collect::<Result<Vec<_>>>()?;
            let mut ranges = each.concat();
            Range::merge(&mut ranges);
            ranges.shrink_to_fit();
            Ok((class, ranges))
        };
        let (directory, coverage) = rayon::join(
            || Directory::new(settled, keep_personal_data),
            || [Class::Network, Class::Autnum].map(|class| Coverage::new(settled.of(class))),
        );
        Ok(Linker {
            settled,
            rpki: Class::RPKI.into_iter().map(resources).collect::<Result<_>>()?,
            directory: directory?,
            coverage,
            held: Default::default(),
            sorted_held: OnceLock::new(),
        })
    }

    pub fn count(&self, class: Class) -> usize {
        self.settled.of(class).len()
    }

    pub fn redacted_individuals(&self) -> u64 {
        self.directory.redacted_individuals
    }

    /// Links a span of one class's records, in key order. Classes must come in [`Linker::ORDER`].
    pub fn link<'s>(
        &'s self,
        class: Class,
        span: Span<usize>,
        mut take: impl FnMut(Linked<'s>),
    ) -> Result<()> {
        let shelf = self.settled.of(class);
        let kind = usize::from(class == Class::Autnum);
        let mut hierarchy = Hierarchy::new(&self.coverage[kind], &self.directory);
        let mut held = Vec::new();
        for at in span {
            let mut record = shelf[at].record()?;
            self.directory.disambiguate(&mut record);
            match class {
                Class::Network | Class::Autnum => self.complete_resource(at, &mut record, &mut hierarchy)?,
                Class::Entity => self.complete_entity(at, &mut record)?,
                Class::Domain => self.complete_domain(&mut record)?,
                Class::Nameserver => {}
                Class::Roa | Class::Aspa | Class::Certificate => self.name_holders(&mut record)?,
            }
            self.directory.scrub(&mut record)?;

            let is_resource = record.registration().is_some();
            let mut cards = Vec::with_capacity(record.contacts.len());
            for contact in &mut record.contacts {
                let Some(id) = self.directory.id(&contact.handle) else { continue };
                let card = self.directory.card(id);
                card.0.clone_into(&mut contact.handle);
                cards.push(card);
                self.directory.note_use(id, class);
                if is_resource && contact.roles.mask() & Roles::REGISTRANT.mask() != 0 {
                    held.push((id, at as u32));
                }
            }
            take(Linked { hidden_statuses: hidden_statuses(shelf, at, &record)?, record, cards });
        }
        self.held[kind].lock().unwrap_or_else(PoisonError::into_inner).extend(held);
        Ok(())
    }

    fn complete_resource(&self, at: usize, record: &mut Record, hierarchy: &mut Hierarchy) -> Result<()> {
        let mut abuse = abuse_contacts(record, &self.directory);
        if abuse.is_empty() {
            abuse = hierarchy.inherited_abuse_contacts(at, record)?;
        }
        abuse.iter().for_each(|handle| record.add_contact(handle, Roles::ABUSE));
        let parent = hierarchy.parent_handle(at, record)?;
        let (Body::Network(registration) | Body::Autnum(registration)) = &mut record.body else {
            return Ok(());
        };
        registration.parent = parent;
        let range = registration.range;
        for (class, _) in
            self.rpki.iter().filter(|(_, ranges)| Range::any_between(ranges, range.first(), range.last()))
        {
            record.related.insert(*class);
        }
        Ok(())
    }

    fn complete_entity(&self, at: usize, record: &mut Record) -> Result<()> {
        self.directory.redact(at, record);
        record.related = self.directory.named_by(at);
        let Body::Entity(Entity { networks, autnums, .. }) = &mut record.body else { return Ok(()) };
        let sorted = self.sorted_held.get_or_init(|| {
            self.held.each_ref().map(|held| {
                let mut held = std::mem::take(&mut *held.lock().unwrap_or_else(PoisonError::into_inner));
                held.sort_unstable();
                held
            })
        });
        for ((holdings, held), coverage) in [networks, autnums].into_iter().zip(sorted).zip(&self.coverage) {
            let own = &held
                [held.partition_point(|it| it.0 < at as u32)..held.partition_point(|it| it.0 <= at as u32)];
            holdings.total = own.len() as u32;
            for &(_, resource) in own.iter().take(LISTED_HOLDINGS) {
                holdings.listed.extend(Holding::of(&coverage.shelf[resource as usize].record()?));
            }
        }
        Ok(())
    }

    fn complete_domain(&self, record: &mut Record) -> Result<()> {
        abuse_contacts(record, &self.directory)
            .iter()
            .for_each(|handle| record.add_contact(handle, Roles::ABUSE));
        let Body::Domain(Domain { name, nameservers, network, .. }) = &mut record.body else { return Ok(()) };
        let (hosts, networks) = (self.settled.of(Class::Nameserver), &self.coverage[0]);
        for host in nameservers {
            if let Some(at) = position(hosts, host.name.as_str().as_bytes())
                && let Body::Nameserver(merged) = hosts[at].record()?.body
            {
                *host = merged;
            }
        }
        if let Some(at) = name.range().and_then(|range| networks.smallest(range, |_| true)) {
            *network = Holding::of(&networks.shelf[at].record()?);
        }
        Ok(())
    }

    /// For each resource of an RPKI object, the first registrant of the smallest active network or
    /// autnum that covers it. An object that came with its entities keeps those.
    fn name_holders(&self, record: &mut Record) -> Result<()> {
        if !record.contacts.is_empty() {
            return Ok(());
        }
        for range in record.ranges() {
            let coverage = &self.coverage[usize::from(range.space() == Space::Asn)];
            let Some(at) = coverage.smallest(range, Staged::is_active) else { continue };
            let mut resource = coverage.shelf[at].record()?;
            self.directory.disambiguate(&mut resource);
            let holder = resource.contacts_with(&Roles::REGISTRANT).next();
            if let Some(holder) = holder.filter(|_| record.contacts.len() < crate::limits::REFERENCES) {
                record.add_contact(&holder.handle, Roles::REGISTRANT);
            }
        }
        Ok(())
    }
}

fn hidden_statuses(shelf: &[Staged], at: usize, record: &Record) -> Result<Statuses> {
    let nearer = shelf[..at].iter().rev().take_while(|it| record.shadowed && it.range() == shelf[at].range());
    nearer
        .map(Staged::record)
        .try_fold(Statuses::default(), |all, child| Ok(Statuses(all.0 | child?.status.0)))
}
