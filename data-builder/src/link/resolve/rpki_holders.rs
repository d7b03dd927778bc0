//! The entity of an RPKI object is who holds the certificate: the holder of the largest delegation
//! that covers each of its resources, and not a customer below that.

use std::cmp::Reverse;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Contact, Record, Roles};
use rdap_edge::resource::{Range, Space};

use super::hierarchy::{is_holders, telling_maintainer};
use crate::format::Rank;
use crate::limits;
use crate::link::handles::references::References;
use crate::link::index::coverage::Coverage;
use crate::registry::{Level, is_own_maintainer};
use crate::staging::Staged;

/// What a resource says about its holder.
#[derive(Clone)]
enum Held {
    ByRegistry,
    ByUnknown,
    By(Contact),
}

/// Neighbours share their resources, so it remembers those that it has seen.
pub struct Holders<'a> {
    networks: &'a Coverage<'a>,
    autnums: &'a Coverage<'a>,
    references: &'a References,
    /// By the resource's key.
    seen: HashMap<&'a [u8], Held>,
}

impl<'a> Holders<'a> {
    pub fn new(networks: &'a Coverage<'a>, autnums: &'a Coverage<'a>, references: &'a References) -> Self {
        Holders { networks, autnums, references, seen: HashMap::default() }
    }

    /// An object that came with its entities keeps those.
    pub fn name(&mut self, object: &Staged, record: &mut Record) -> Result<()> {
        if !record.contacts.is_empty() {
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

    fn holder(&mut self, object: &Staged, range: Range) -> Result<Option<Contact>> {
        let coverage = if range.space() == Space::Asn { self.autnums } else { self.networks };
        let covering = coverage.covering(range).map(|(at, range)| (&coverage.shelf[at], range));
        let mut around: Vec<_> = covering
            .filter(|(it, _)| (it.is_active || it.is_administrative) && !it.is_from_same_export(object))
            .collect();
        // What the RIR delegated inside a member's early block has a certificate of its own.
        let is_direct = |it: &Staged| {
            it.rank == Rank::Statistics || it.is_registration() && it.level.is_some_and(Level::is_direct)
        };
        if around.iter().any(|(it, _)| it.is_active && is_direct(it)) {
            around.retain(|(it, _)| it.is_active);
        }
        around.sort_by_key(|&(it, range)| {
            (it.rank == Rank::RoutingRegistry, range.largest_first(), Reverse(it.is_shadowed()), it.level)
        });
        let mut of_row = None;
        for (staged, _) in around {
            // A row may span several delegations, whose own records name their holders better.
            let is_delegation = staged.is_registration()
                && (range.space() == Space::Asn || staged.level.is_some_and(Level::is_direct));
            match (self.held(staged)?, of_row.is_some()) {
                (Held::ByRegistry, _) => {}
                (Held::By(holder), true) if is_delegation => return Ok(Some(holder)),
                (_, true) => break,
                (held, false) if staged.rank == Rank::Statistics => of_row = Some(held),
                (held, false) => return Ok(held.contact()),
            }
        }
        Ok(of_row.and_then(Held::contact))
    }

    fn held(&mut self, staged: &'a Staged) -> Result<Held> {
        if let Some(known) = self.seen.get(staged.key()) {
            return Ok(known.clone());
        }
        let record = self.references.record(staged)?;
        let maintainer = telling_maintainer(staged, &record);
        let is_pool = maintainer.is_some_and(|it| is_own_maintainer(&record.source, &it.handle));
        let held = match record.holder().or(maintainer) {
            _ if is_pool
                || !staged.is_active && !is_holders(&record, |it| self.references.is_registry(it))? =>
            {
                Held::ByRegistry
            }
            Some(holder) => Held::By(holder.only_as(Roles::REGISTRANT)),
            None => Held::ByUnknown,
        };
        self.seen.insert(staged.key(), held.clone());
        Ok(held)
    }
}

impl Held {
    fn contact(self) -> Option<Contact> {
        if let Held::By(contact) = self { Some(contact) } else { None }
    }
}
