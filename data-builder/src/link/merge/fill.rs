//! Fills the gaps in a network or autnum from another record of the same delegation.
//!
//! The other record is most often one that it replaces. Nothing that the record has is overwritten, and it
//! takes only these members:
//!
//! - The name, the country, and each kind of date, where it has none.
//! - The holder and the description, if it has no holder. Beside a description of its own it takes a holder
//!   only from its own publisher or from a statistics row.
//! - The abuse contacts, marked as a fallback.
//!
//! Reserved space takes only the first of the three. All else is lost with a replaced record: its other
//! contacts, remarks and links, and any value that differs from the winner's. So a further input can change
//! an answer, and can remove members from it.
//!
//! Nothing at all is taken from IANA, which describes the block rather than its holder; from another RIR,
//! whose record is from before a transfer; or, by an active record, from one that is not active. Dates
//! are not compared: the other RIR's record is assumed to be the older. A routing registry does not count as
//! another RIR, even if an RIR runs it.
//!
//! A remark lists what came from another publisher or from a routing registry. For example, an ARIN
//! statistics row for AS64496 that replaces RADB's `aut-num` takes its `as-name`, and says `RADB: name`.

use anyhow::Result;
use rdap_edge::record::{Action, Contact, Kind, Record, Remark, Roles, Statuses};

use crate::format::Rank;
use crate::limits::REFERENCES;
use crate::link::handles::references::References;
use crate::staging::{Report, Staged};

/// The title of the remark that says what a record took from another source.
pub const OTHER_SOURCES_REMARK: &str = "From other sources";

/// Returns an organisation's `abuse-c`, or else the organisation itself if it has an abuse mailbox. Any
/// other kind of entity gives `None`.
pub fn organisations_abuse_contact(entity: &Record) -> Option<Contact> {
    let card = entity.card().filter(|card| card.kind == Kind::Org)?;
    let named = entity
        .contacts
        .iter()
        .find(|contact| contact.is_abuse())
        .map(|contact| contact.only_as(Roles::ABUSE));
    named.or_else(|| card.has_abuse_mailbox().then(|| Contact::new(entity.handle(), Roles::ABUSE)))
}

/// Gives `record`, the decoded form of `staged`, what it lacks and may take from `from`. The caller stores
/// the changed record.
pub fn fill_resource(
    record: &mut Record,
    staged: &Staged,
    from: &Staged,
    references: &References,
    report: &mut Report,
) -> Result<()> {
    let is_from_copy = from.rank == Rank::RoutingRegistry;
    let is_from_iana = from.rank < Rank::RoutingRegistry;
    // An RIR's routing registry copies the other RIRs' resources, so it is no sign of a transfer.
    let is_from_another_rir = from.publisher.is_another_registry(staged.publisher)
        && !is_from_copy
        && staged.rank != Rank::RoutingRegistry;
    if is_from_iana || is_from_another_rir || !from.is_active && staged.is_active {
        return Ok(());
    }
    // Within one publisher's own data a handle means the same in both records, and needs no resolving.
    let is_same_authority = from.publisher == staged.publisher && !is_from_copy;
    let mut other = if is_same_authority { from.record()? } else { references.record(from)? };
    // Another source's contact is worth taking only with its card.
    other.contacts.retain_mut(|contact| is_same_authority || references.tie_to_registry(contact));

    let mut taken = take_name_country_and_dates(record, &other);
    // Reserved space has no holder, whoever had it before.
    if !record.status.contains(Statuses::RESERVED) {
        // A description names the holder too, so only a trusted source may add a holder beside it.
        let is_trusted = is_same_authority || from.rank == Rank::Statistics;
        if is_trusted || record.description().is_none() {
            taken.extend(take_holder(record, &other));
        }
        taken.extend(take_abuse_contacts(record, &other, references)?);
    }
    let label = match from.rank {
        Rank::Statistics => "statistics rows",
        Rank::RoutingRegistry => "routing registries",
        _ => "replaced records",
    };
    taken.iter().for_each(|member| report.inherited.add(&format!("{member} from {label}"), 1));
    if !taken.is_empty() {
        // A summary is as old as the oldest source behind it.
        for source in [&other.source].into_iter().chain(&other.other_sources) {
            if *source != record.source && !record.other_sources.contains(source) {
                record.other_sources.push(source.clone());
            }
        }
    }
    if !is_same_authority && !taken.is_empty() {
        let line = format!("{}: {}", other.source, taken.join(", "));
        record.remarks.push(Remark { title: OTHER_SOURCES_REMARK.into(), lines: vec![line] });
    }
    Ok(())
}

/// Takes those that `record` lacks, and returns the report's words for what it took.
fn take_name_country_and_dates(record: &mut Record, other: &Record) -> Vec<&'static str> {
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

/// Fills `own` if it is empty, and returns whether that changed it.
fn take_text(own: &mut String, given: &str) -> bool {
    let is_taken = own.is_empty() && !given.is_empty();
    if is_taken {
        given.clone_into(own);
    }
    is_taken
}

/// Gives a record without a holder that of `other`, and the description if it lacks that too. Returns the
/// report's word if it took either.
fn take_holder(record: &mut Record, other: &Record) -> Option<&'static str> {
    if record.holder().is_some() {
        return None;
    }
    let holder = other.holder();
    let description = other
        .remarks
        .iter()
        .find(|remark| remark.title == Remark::DESCRIPTION)
        .filter(|_| record.description().is_none() && other.description().is_some());
    if let Some(holder) = holder {
        record.add_first_contact(holder.only_as(Roles::REGISTRANT), &Roles::REGISTRANT);
    }
    record.remarks.splice(..0, description.cloned());
    // The description may quote the other record's contacts, so redaction must know of them. Linking drops a
    // fallback that has no role.
    let room = if description.is_some() { REFERENCES.saturating_sub(record.contacts.len()) } else { 0 };
    for quoted in other.contacts.iter().take(room) {
        record.add_contact(Contact { is_fallback: true, ..Contact::new(&quoted.handle, Roles::default()) });
    }
    (holder.is_some() || description.is_some()).then_some("holder")
}

/// Takes the abuse contacts of `other` and of its holder, and returns the report's words if any is new.
/// They are marked as a fallback, which linking drops where the record's own sources give an e-mail
/// address.
fn take_abuse_contacts(
    record: &mut Record,
    other: &Record,
    references: &References,
) -> Result<Option<&'static str>> {
    let mut contacts: Vec<Contact> =
        other.contacts_with(&Roles::ABUSE).map(|contact| contact.only_as(Roles::ABUSE)).collect();
    if let Some(holder) =
        other.holder().filter(|&holder| record.holder().is_none_or(|own| own.handle != holder.handle))
    {
        let mut contact = references.entity(&holder.handle)?.as_ref().and_then(organisations_abuse_contact);
        contacts.extend(contact.take_if(|contact| references.tie_to_registry(contact)));
    }
    contacts.retain(|new| {
        !record.contacts.iter().any(|own| own.is_abuse() && own.handle.eq_ignore_ascii_case(&new.handle))
    });
    contacts.truncate(REFERENCES.saturating_sub(record.contacts.len()));
    let is_taken = !contacts.is_empty();
    contacts.into_iter().for_each(|contact| record.add_contact(Contact { is_fallback: true, ..contact }));
    Ok(is_taken.then_some("spare abuse contact"))
}
