//! Finds the entities of an RPKI object, which the object itself does not name.
//!
//! An RIR issues a certificate to the holder of a delegation. So for each of the object's resources, the
//! entity is the holder of the *largest* delegation that covers it. A ROA for 192.0.2.128/25 gets the ISP
//! that holds 192.0.2.0/24, and neither the customer on the /25 nor the RIR whose block lies above both.

use std::cmp::Reverse;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Contact, Record, Roles};
use rdap_edge::resource::{Range, Space};

use super::holder::is_delegated_to_holder;
use crate::format::Rank;
use crate::limits;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::{Level, is_own_maintainer};
use crate::staging::Staged;

/// What a network or autnum says about who holds it.
#[derive(Clone)]
enum HeldBy {
    /// It is a registry's pool, so the holder is to be found further in.
    Registry,
    /// It is delegated, but names no holder.
    Unknown,
    /// It is delegated to this registrant.
    Holder(Contact),
}

/// A finder of holders for one span of RPKI objects.
pub struct RpkiHolders<'a> {
    /// The networks, by range.
    networks: &'a Coverage<'a>,
    /// The autnums, by range.
    autnums: &'a Coverage<'a>,
    /// The entities that those name.
    references: &'a References,
    /// The holder of each resource that was decoded so far, by its key. Neighbours share their resources.
    seen: HashMap<&'a [u8], HeldBy>,
}

impl<'a> RpkiHolders<'a> {
    /// Starts with an empty cache.
    pub fn new(networks: &'a Coverage<'a>, autnums: &'a Coverage<'a>, references: &'a References) -> Self {
        RpkiHolders { networks, autnums, references, seen: HashMap::default() }
    }

    /// Adds the holder of each of its resources to `record`, the decoded form of `object`. An object that
    /// came with entities keeps just those.
    pub fn add_to(&mut self, object: &Staged, record: &mut Record) -> Result<()> {
        if !record.contacts.is_empty() || record.is_suppressed {
            return Ok(());
        }
        for range in record.ranges() {
            if let Some(holder) =
                self.holder(object, range)?.filter(|_| record.contacts.len() < limits::REFERENCES)
            {
                record.add_contact(holder);
            }
        }
        Ok(())
    }

    /// Finds the holder of the largest delegation that covers one of an object's ranges.
    fn holder(&mut self, object: &Staged, range: Range) -> Result<Option<Contact>> {
        let coverage = if range.space() == Space::Asn { self.autnums } else { self.networks };
        let covering = coverage.covering(range).map(|(at, range)| (&coverage.records[at], range));
        let mut around: Vec<_> = covering
            .filter(|(staged, _)| {
                (staged.is_active || staged.is_administrative) && !staged.is_from_same_export(object)
            })
            .collect();
        // What the RIR delegated inside a member's early block has a certificate of its own.
        let is_direct = |staged: &Staged| {
            staged.rank == Rank::Statistics
                || staged.is_from_database() && staged.level.is_some_and(Level::is_direct)
        };
        if around.iter().any(|(staged, _)| staged.is_active && is_direct(staged)) {
            around.retain(|(staged, _)| staged.is_active);
        }
        // The largest come first, and a parent before a child on its range. Routing registries come last.
        around.sort_by_key(|&(staged, range)| {
            (
                staged.rank == Rank::RoutingRegistry,
                range.largest_first(),
                Reverse(staged.is_shadowed()),
                staged.level,
            )
        });
        let mut held_by_row = None;
        for (staged, _) in around {
            // A row may span several delegations, whose own records name their holders better.
            let is_delegation = staged.is_from_database()
                && (range.space() == Space::Asn || staged.level.is_some_and(Level::is_direct));
            match (self.held_by(staged)?, held_by_row.is_some()) {
                (HeldBy::Registry, _) => {}
                (HeldBy::Holder(holder), true) if is_delegation => return Ok(Some(holder)),
                (_, true) => break,
                (held, false) if staged.rank == Rank::Statistics => held_by_row = Some(held),
                (held, false) => return Ok(held.contact()),
            }
        }
        Ok(held_by_row.and_then(HeldBy::contact))
    }

    /// Returns who holds a network or autnum.
    fn held_by(&mut self, staged: &'a Staged) -> Result<HeldBy> {
        if let Some(known) = self.seen.get(staged.key()) {
            return Ok(known.clone());
        }
        let record = self.references.record(staged)?;
        let maintainer = staged.maintainer_as_holder(&record);
        let is_pool =
            maintainer.is_some_and(|maintainer| is_own_maintainer(&record.source, &maintainer.handle));
        let held = match record.holder().or(maintainer) {
            _ if is_pool
                || !staged.is_active
                    && !is_delegated_to_holder(&record, |handle| self.references.is_registry(handle))? =>
            {
                HeldBy::Registry
            }
            Some(holder) => HeldBy::Holder(holder.only_as(Roles::REGISTRANT)),
            None => HeldBy::Unknown,
        };
        self.seen.insert(staged.key(), held.clone());
        Ok(held)
    }
}

impl HeldBy {
    /// Returns the holder, if one is named.
    fn contact(self) -> Option<Contact> {
        if let HeldBy::Holder(contact) = self { Some(contact) } else { None }
    }
}
