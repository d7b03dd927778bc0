//! Merges the entities that have one handle, or gives them different handles.
//!
//! Entities with one handle are versions of one entity if they have one publisher, and otherwise different
//! entities. If APNIC's dump and then RIPE's have a maintainer `ACME-MNT`, RIPE's keeps the handle and
//! APNIC's becomes `ACME-MNT-APNIC`. RPSL also lets a maintainer and a contact of one source share a name,
//! and the maintainer then becomes `ACME-MNTNER`. The [`Aliases`] remember each such case, so that
//! references can follow.

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rdap_edge::record::{Class, Roles};
use rdap_edge::text::fold;

use super::suffix::{MAINTAINER_SUFFIX, rename, with_suffix};
use crate::format::Rank;
use crate::link::index::sorted::{merge_runs, position, sort};
use crate::registry::Publisher;
use crate::staging::{Report, Staged};

/// For each folded handle that several entities had, all of those entities.
pub type Aliases = HashMap<String, Vec<Alias>>;

/// One of the entities that had the same handle.
pub struct Alias {
    /// The publisher, whose references to the handle mean this entity.
    pub publisher: Publisher,
    /// Whether it is an RPSL maintainer, rather than a contact or an organisation.
    pub is_maintainer: bool,
    /// The handle that it has now.
    pub handle: String,
}

/// Leaves one entity to a handle among sorted entities, and returns the handles that were shared. The copies
/// that lose are added to `replaced`.
pub fn merge(entities: &mut Vec<Staged>, replaced: &mut Vec<Staged>, report: &mut Report) -> Result<Aliases> {
    let mut displaced = Vec::new();
    let mut aliases = Aliases::default();
    merge_runs(entities, |run| {
        let mut distinct: Vec<Staged> = Vec::new();
        for staged in run {
            // What one registry's answer says of another's contact is only a copy.
            let is_same_entity = |winner: &&mut Staged| match (winner.rank, staged.rank) {
                (_, Rank::Partial | Rank::Statistics) => {
                    !winner.publisher.is_another_registry(staged.publisher)
                }
                (_, Rank::RoutingRegistry) => winner.publisher == staged.publisher,
                (a, b) => winner.publisher == staged.publisher && a == b,
            };
            match distinct.iter_mut().find(is_same_entity) {
                Some(winner) => {
                    report.count_replaced(Class::Entity, winner.rank, staged.rank);
                    fill_entity(winner, &staged, report)?;
                    replaced.extend((!staged.is_same_as(winner)).then_some(staged));
                }
                None => distinct.push(staged),
            }
        }
        if distinct.len() > 1 {
            let kept_handle = distinct[0].record()?.handle().into_owned();
            let alias = Alias {
                publisher: distinct[0].publisher,
                is_maintainer: distinct[0].rank == Rank::Maintainer,
                handle: kept_handle,
            };
            aliases.insert(fold(&alias.handle), vec![alias]);
            displaced.extend(distinct.drain(1..));
        }
        Ok(distinct)
    })?;

    let mut claimed = HashSet::default();
    for staged in &mut displaced {
        let mut record = staged.record()?;
        let known = aliases.entry(fold(&record.handle())).or_default();
        let suffix = if known.iter().any(|alias| alias.publisher == staged.publisher) {
            MAINTAINER_SUFFIX
        } else {
            &record.source
        };
        let wanted = with_suffix(&record.handle(), suffix);
        rename(&mut record, &wanted, report, |key| {
            position(entities, key.as_bytes()).is_none() && claimed.insert(key)
        });
        known.push(Alias {
            publisher: staged.publisher,
            is_maintainer: staged.rank == Rank::Maintainer,
            handle: record.handle().into_owned(),
        });
        *staged = staged.with_record(&record);
    }
    if !displaced.is_empty() {
        entities.append(&mut displaced);
        sort(entities);
    }
    Ok(aliases)
}

/// Gives an entity the name, e-mail addresses and abuse contact that it lacks, from a record of the same
/// publisher that it replaces.
fn fill_entity(winner: &mut Staged, loser: &Staged, report: &mut Report) -> Result<()> {
    if loser.publisher != winner.publisher {
        return Ok(());
    }
    let (mut record, other) = (winner.record()?, loser.record()?);
    let before = record.clone();
    if record.contacts_with(&Roles::ABUSE).next().is_none()
        && let Some(contact) = other.contacts_with(&Roles::ABUSE).next()
    {
        record.add_contact(contact.only_as(Roles::ABUSE));
    }
    if let (Some(card), Some(given)) = (record.card_mut(), other.card()) {
        if card.name.is_empty() {
            card.name.clone_from(&given.name);
            card.named_after = given.named_after;
        }
        // A person's address must not pass to a card that is not redacted.
        if card.emails.is_empty() && card.kind == given.kind {
            card.emails.clone_from(&given.emails);
        } else if !card.has_abuse_mailbox() {
            let mailboxes = given.emails.iter().filter(|email| email.abuse);
            card.emails.retain(|own| !mailboxes.clone().any(|mailbox| mailbox.address == own.address));
            card.emails.splice(..0, mailboxes.cloned());
        }
    }
    if record != before {
        report.inherited.add("details of an entity from a replaced record", 1);
        *winner = winner.with_record(&record);
    }
    Ok(())
}
