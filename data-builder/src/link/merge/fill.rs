//! Adding an input never makes an answer poorer: a record takes what it lacks from one that it replaces.

use anyhow::Result;
use rdap_edge::record::{Action, Contact, Kind, Record, Remark, Roles, Statuses};

use crate::format::Rank;
use crate::link::handles::references::References;
use crate::staging::{Report, Staged};

/// The title of the remark that says what a record took from another source.
pub const BORROWED_REMARK: &str = "From other sources";

/// Its `abuse-c`, or else itself if it has an abuse mailbox.
pub fn organisations_abuse_contact(entity: &Record) -> Option<Contact> {
    let card = entity.card().filter(|card| card.kind == Kind::Org)?;
    let named = entity.contacts.iter().find(|contact| contact.is_abuse()).map(|it| it.only_as(Roles::ABUSE));
    named.or_else(|| card.has_abuse_mailbox().then(|| Contact::new(entity.handle(), Roles::ABUSE)))
}

/// Completes a network or autnum, which is `own` when staged, from another record of its range.
pub fn fill_resource(
    record: &mut Record,
    own: &Staged,
    donor: &Staged,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    // What IANA says is about the block, and what another RIR says is from before a transfer.
    let is_copy = donor.rank == Rank::RoutingRegistry;
    let is_foreign =
        donor.publisher.is_another_registry(own.publisher) && !is_copy && own.rank != Rank::RoutingRegistry;
    if donor.rank < Rank::RoutingRegistry || is_foreign || !donor.is_active && own.is_active {
        return Ok(());
    }
    let is_kin = donor.publisher == own.publisher && !is_copy;
    let mut other = if is_kin { donor.record()? } else { references.record(donor)? };
    // Another source's contact is worth taking only with its card.
    other.contacts.retain_mut(|contact| is_kin || references.pin(contact));

    let mut taken = take_members(record, &other);
    // Reserved space has no holder, whoever had it before.
    if !record.status.contains(Statuses::RESERVED) {
        taken.extend(take_holder(record, &other, is_kin || donor.rank == Rank::Statistics));
        taken.extend(take_abuse_contacts(record, &other, references)?);
    }
    let whence = match donor.rank {
        Rank::Statistics => "statistics rows",
        Rank::RoutingRegistry => "routing registries",
        _ => "replaced records",
    };
    taken.iter().for_each(|member| report.inherited.add(&format!("{member} from {whence}"), 1));
    if !is_kin && !taken.is_empty() {
        let line = format!("{}: {}", other.source, taken.join(", "));
        record.remarks.push(Remark { title: BORROWED_REMARK.into(), lines: vec![line] });
    }
    Ok(())
}

fn take_members(record: &mut Record, other: &Record) -> Vec<&'static str> {
    let mut taken = Vec::new();
    if let (Some(own), Some(given)) = (record.registration_mut(), other.registration()) {
        taken.extend(take_text(&mut own.name, &given.name).then_some("name"));
        taken.extend(take_text(&mut own.country, &given.country).then_some("country"));
    }
    let events = record.events.len();
    for event in other.events.iter().filter(|event| !matches!(event.action, Action::Other(_))) {
        if !record.events.iter().any(|own| own.action == event.action) {
            let at = if event.action == Action::Registration { 0 } else { record.events.len() };
            record.events.insert(at, event.clone());
        }
    }
    taken.extend((record.events.len() > events).then_some("date"));
    taken
}

fn take_text(own: &mut String, given: &str) -> bool {
    let is_taken = own.is_empty() && !given.is_empty();
    if is_taken {
        given.clone_into(own);
    }
    is_taken
}

/// A stranger's word for the holder counts only where the record has none of its own.
fn take_holder(record: &mut Record, other: &Record, is_trusted: bool) -> Option<&'static str> {
    let (lacks_holder, lacks_description) = (record.holder().is_none(), record.description().is_none());
    if !(is_trusted || lacks_holder && lacks_description) {
        return None;
    }
    let holder = other.holder().filter(|_| lacks_holder);
    let description = other
        .remarks
        .iter()
        .find(|it| it.title == Remark::DESCRIPTION)
        .filter(|_| lacks_holder && lacks_description);
    if let Some(holder) = holder {
        record.add_first_contact(holder.only_as(Roles::REGISTRANT), &Roles::REGISTRANT);
    }
    record.remarks.splice(..0, description.cloned());
    (holder.is_some() || description.is_some()).then_some("holder")
}

/// They are marked as a last resort. Linking drops them where the record's own sources have a mailbox.
fn take_abuse_contacts(
    record: &mut Record,
    other: &Record,
    references: &References,
) -> Result<Option<&'static str>> {
    let mut offered: Vec<Contact> =
        other.contacts_with(&Roles::ABUSE).map(|it| it.only_as(Roles::ABUSE)).collect();
    if let Some(holder) =
        other.holder().filter(|&holder| record.holder().is_none_or(|own| own.handle != holder.handle))
    {
        let mut contact = references.entity(&holder.handle)?.as_ref().and_then(organisations_abuse_contact);
        offered.extend(contact.take_if(|contact| references.pin(contact)));
    }
    offered.retain(|it| {
        !record.contacts.iter().any(|own| own.is_abuse() && own.handle.eq_ignore_ascii_case(&it.handle))
    });
    offered.truncate(crate::limits::REFERENCES.saturating_sub(record.contacts.len()));
    let is_taken = !offered.is_empty();
    offered.into_iter().for_each(|contact| record.add_contact(Contact { is_fallback: true, ..contact }));
    Ok(is_taken.then_some("spare abuse contact"))
}
