//! Learns from the merged records what must be redacted, before any of them is linked.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use rayon::prelude::*;
use rdap_edge::record::{AsName, Class};

use super::merged::Merged;
use super::privacy::handles::{Renaming, rename_revealing};
use super::privacy::survey::{Subjects, Survey};
use super::privacy::{PersonalData, Redactor};

/// Returns the redactor for a snapshot that keeps `kept` of each individual. Objects whose own handles have a
/// personal detail are renamed. `as_names` are the merged lists of AS names.
pub fn learn_details(merged: &mut Merged, as_names: &[AsName], kept: PersonalData) -> Result<Redactor> {
    let survey_of = |merged: &Merged| {
        let subjects = Subjects {
            references: &merged.references,
            is_abuse_contact: &mark_abuse_contacts(merged)?,
            removed: &merged.removed,
            resources: [merged.of(Class::Network), merged.of(Class::Autnum)],
            as_names,
        };
        Survey::new(&subjects, kept)
    };
    let mut survey = survey_of(merged)?;
    if !survey.known.is_empty() {
        for (_, records) in merged.by_class.iter_mut() {
            rename_revealing(records, &survey.known)?;
        }
        let renamings = rename_revealing(&mut merged.references.entities, &survey.known)?;
        if !renamings.is_empty() {
            merged
                .references
                .redacted_handles
                .extend(renamings.into_iter().map(|Renaming { old, new }| (old, new)));
            // The entities have new ids, by which the survey lists them.
            merged.references.reindex();
            survey = Survey { known: survey.known, ..survey_of(merged)? };
        }
    }
    Ok(Redactor::new(survey, kept))
}

/// Returns, for each entity, whether some object's abuse reports go to it.
fn mark_abuse_contacts(merged: &Merged) -> Result<Vec<bool>> {
    let references = &merged.references;
    let marks: Vec<_> = references.entities.iter().map(|_| AtomicBool::new(false)).collect();
    for class in Class::ALL {
        merged.of(class).par_iter().filter(|staged| staged.names_abuse_contact).try_for_each(|staged| {
            let record = references.record(staged)?;
            // A fallback may never be shown, and an irt's plain e-mail is no abuse mailbox. Neither
            // is a reason to publish a person's address.
            let shown = record
                .contacts
                .iter()
                .filter(|contact| contact.is_abuse() && !contact.is_fallback && !contact.is_irt);
            shown
                .filter_map(|contact| references.id(&contact.handle))
                .for_each(|id| marks[id as usize].store(true, Relaxed));
            anyhow::Ok(())
        })?;
    }
    Ok(marks.into_iter().map(AtomicBool::into_inner).collect())
}
