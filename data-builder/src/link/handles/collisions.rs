//! Handles that two different objects have. One keeps it, and the other gains a suffix.

use std::hash::BuildHasher;

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use rdap_edge::record::{Class, Record, Roles};
use rdap_edge::text::{clip, fold};

use crate::format::Rank;
use crate::link::index::sorted::{count_loser, position, settle_runs, sort};
use crate::registry::Publisher;
use crate::staging::{Report, Staged};

/// By folded handle: every entity that had it, and the handle that each has now.
pub type Aliases = HashMap<String, Vec<Alias>>;

pub struct Alias {
    pub publisher: Publisher,
    pub is_maintainer: bool,
    pub handle: String,
}

/// `HANDLE-SOURCE`, with the source's name reduced to one word.
pub fn qualified(handle: &str, source: &str) -> String {
    let word = source.split(' ').next().unwrap_or_default().to_ascii_uppercase();
    format!("{handle}-{}", clip(&word.replace(|c: char| !c.is_ascii_alphanumeric(), "-"), 32))
}

/// `claim` takes a folded handle if it is free.
pub fn rename(record: &mut Record, wanted: &str, report: &mut Report, mut claim: impl FnMut(String) -> bool) {
    let numbered = (2..).map(|number| format!("{wanted}-{number}"));
    let handle =
        std::iter::once(wanted.to_owned()).chain(numbered).find(|it| claim(fold(it))).unwrap_or_default();
    report.renamed.add(format_args!(
        "{} {} of {} is now {handle}",
        record.class().name(),
        record.handle(),
        record.source
    ));
    record.set_handle(handle);
}

/// Entities with one handle are one entity if they have one publisher, and otherwise several.
pub fn settle_entities(shelf: &mut Vec<Staged>, report: &mut Report) -> Result<Aliases> {
    let mut displaced = Vec::new();
    let mut aliases = Aliases::default();
    settle_runs(shelf, |run| {
        let mut distinct: Vec<Staged> = Vec::new();
        for staged in run {
            // What one registry's answer says of another's contact is only a copy.
            let is_same = |it: &&mut Staged| match (it.rank, staged.rank) {
                (_, Rank::Partial | Rank::Statistics) => !it.publisher.is_another_registry(staged.publisher),
                (_, Rank::RoutingRegistry) => it.publisher == staged.publisher,
                (a, b) => it.publisher == staged.publisher && a == b,
            };
            match distinct.iter_mut().find(is_same) {
                Some(winner) => {
                    count_loser(Class::Entity, winner.rank, staged.rank, report);
                    fill_entity(winner, &staged, report)?;
                }
                None => distinct.push(staged),
            }
        }
        if distinct.len() > 1 {
            let keeper = distinct[0].record()?.handle().into_owned();
            let alias = Alias {
                publisher: distinct[0].publisher,
                is_maintainer: distinct[0].rank == Rank::Maintainer,
                handle: keeper,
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
        let suffix =
            if known.iter().any(|it| it.publisher == staged.publisher) { "MNTNER" } else { &record.source };
        let wanted = qualified(&record.handle(), suffix);
        rename(&mut record, &wanted, report, |key| {
            position(shelf, key.as_bytes()).is_none() && claimed.insert(key)
        });
        known.push(Alias {
            publisher: staged.publisher,
            is_maintainer: staged.rank == Rank::Maintainer,
            handle: record.handle().into_owned(),
        });
        *staged = staged.changed(&record);
    }
    if !displaced.is_empty() {
        shelf.append(&mut displaced);
        sort(shelf);
    }
    Ok(aliases)
}

/// An entity takes the name, mailbox and abuse contact that it lacks from a record that it replaces.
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
        *winner = winner.changed(&record);
    }
    Ok(())
}

/// A shadowed record's handle is part of its key, so it sorts first and keeps it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    handle_hash: u64,
    is_visible: bool,
    at: usize,
}

/// Handles made from ranges cannot collide, so only the others are compared.
pub fn rename_resources(shelf: &mut [Staged], report: &mut Report) -> Result<()> {
    let hasher = foldhash::quality::FixedState::default();
    let own = shelf.par_iter().enumerate().filter(|(_, staged)| staged.has_own_handle);
    let hashed = own.map(|(at, it)| {
        Ok(Claim {
            handle_hash: hasher.hash_one(fold(&it.record()?.handle())),
            is_visible: !it.is_shadowed(),
            at,
        })
    });
    let mut hashes = hashed.collect::<Result<Vec<_>>>()?;
    hashes.par_sort_unstable();
    let mut claimed = HashSet::default();
    for run in hashes.chunk_by(|a, b| a.handle_hash == b.handle_hash).filter(|run| run.len() > 1) {
        for (place, &Claim { is_visible, at, .. }) in run.iter().enumerate() {
            let mut record = shelf[at].record()?;
            if claimed.insert(fold(&record.handle())) || !is_visible {
                continue;
            }
            // Numbering from the place in the run keeps a long run from being searched each time.
            let wanted = qualified(&record.handle(), &record.source)
                + &if place > 1 { format!("-{place}") } else { String::new() };
            let is_free = |key: &String| {
                hashes.binary_search_by_key(&hasher.hash_one(key), |it| it.handle_hash).is_err()
            };
            rename(&mut record, &wanted, report, |key| is_free(&key) && claimed.insert(key));
            shelf[at] = shelf[at].changed(&record);
        }
    }
    Ok(())
}
