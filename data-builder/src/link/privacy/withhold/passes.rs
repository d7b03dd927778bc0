//! Applies the list before and after the records are merged, and warns of the entries that match nothing.

use anyhow::Result;
use foldhash::HashSet;
use rayon::prelude::*;
use rdap_edge::record::{AsName, ByClass, Class, Record};
use rdap_edge::resource::{Range, Space};
use rdap_edge::text::fold;

use super::cards::{Named, RemovedCard, empty_cards};
use super::empty::empty;
use super::list::{List, is_inside};
use super::select::select;
use crate::link::handles::references::{EntityId, References};
use crate::link::holders::ids::Holder;
use crate::link::privacy::withheld::Withheld;
use crate::staging::{Report, Staged};

/// What was taken from the withheld records, so that it can be removed from the text of others too.
#[derive(Default)]
pub struct Removed {
    /// Every copy of each withheld card.
    pub cards: Vec<RemovedCard>,
    /// The names of the withheld resources, and what their descriptions and the lists call their holders.
    pub names: Vec<String>,
    /// What the list has reached so far.
    pub outcome: Outcome,
}

/// What the list reached in one build.
#[derive(Clone, Default)]
pub struct Outcome {
    /// The entries that matched as the id of a holder in the statistics.
    pub holder_ids: Vec<Withheld>,
    /// The count of records that were emptied or edited for having a name or detail of a withheld card.
    pub other_records: usize,
}

/// The state of withholding during one build.
pub struct Withholding<'a> {
    entries: &'a [Withheld],
    list: List,
    /// The entities that any copy of a withheld record names.
    named: Vec<EntityId>,
    /// The handles of the withheld records and of their contacts, folded.
    seen_handles: HashSet<String>,
    /// The ranges of the withheld records and AS names.
    seen_ranges: Vec<Range>,
    /// The AS numbers that are listed or whose autnums are withheld, merged once merging is over.
    numbers: Vec<Range>,
    removed: Removed,
}

impl<'a> Withholding<'a> {
    /// Resolves the entries, and goes through the sorted records before they are merged. The withheld ones
    /// lose only what merging does not compare, so that the same records stay as without the list.
    pub fn start(
        entries: &'a [Withheld],
        by_class: &mut ByClass<Vec<Staged>>,
        references: &References,
        holders: &[Holder],
        as_names: &[AsName],
        report: &mut Report,
    ) -> Result<Withholding<'a>> {
        let list = List::new(entries, references, holders, as_names, report)?;
        let outcome = Outcome {
            holder_ids: list.holder_entries.iter().map(|&position| entries[position].clone()).collect(),
            other_records: list.named_numbers,
        };
        let mut withholding = Withholding {
            entries,
            numbers: list.ranges.iter().chain(&list.delegated).copied().collect(),
            list,
            named: Vec::new(),
            seen_handles: HashSet::default(),
            seen_ranges: Vec::new(),
            removed: Removed { outcome, ..Removed::default() },
        };
        withholding.numbers.retain(|range| range.space() == Space::Asn);
        for (class, selected) in select(&withholding.list, by_class, references)? {
            for (staged, _) in
                by_class[class].iter_mut().zip(selected).filter(|&(_, is_withheld)| is_withheld)
            {
                withholding.note(&references.record(staged)?, references);
                let mut record = staged.record()?;
                match record.registration_mut() {
                    Some(registration) => registration.name.clear(),
                    // No nameserver is to be derived from a withheld zone.
                    None if class == Class::Domain => {
                        empty(&mut record, |contact| withholding.list.has(&contact.handle))
                    }
                    None => {}
                }
                *staged = staged.with_record(&record);
            }
        }
        Ok(withholding)
    }

    fn note(&mut self, record: &Record, references: &References) {
        self.named.extend(references.contact_ids(record));
        let handles = record.contacts.iter().map(|contact| fold(&contact.handle));
        self.seen_handles.extend(handles.chain([fold(&record.handle())]));
        self.seen_ranges.extend(record.ranges());
        let names = [record.registration().map(|resource| &resource.name[..]), record.description()];
        self.removed.names.extend(names.into_iter().flatten().map(str::to_owned));
    }

    /// Empties the withheld records among the merged ones, with their cards and their listed AS names.
    pub fn empty_merged(
        &mut self,
        by_class: &mut ByClass<Vec<Staged>>,
        references: &mut References,
        as_names: &mut Vec<AsName>,
        report: &mut Report,
    ) -> Result<()> {
        let mut by_shown = Vec::new();
        for (class, selected) in select(&self.list, by_class, references)? {
            let add_contacts = |mut ids: HashSet<EntityId>, (staged, _): (&Staged, _)| {
                ids.extend(references.contact_ids(&references.record(staged)?));
                anyhow::Ok(ids)
            };
            let shown = by_class[class].par_iter().zip(&selected).filter(|&(_, &is_withheld)| !is_withheld);
            let ids = shown.try_fold(HashSet::default, add_contacts).collect::<Result<Vec<_>>>()?;
            by_shown.extend(ids.into_iter().flatten());
            for (staged, _) in
                by_class[class].iter_mut().zip(selected).filter(|&(_, is_withheld)| is_withheld)
            {
                let mut record = references.record(staged)?;
                self.note(&record, references);
                let is_by_name = record.description().is_some_and(|text| self.list.is_name(text))
                    && !record.holder().is_some_and(|holder| self.list.has(&holder.handle));
                self.removed.outcome.other_records += usize::from(is_by_name);
                let is_held = |range: &Range| {
                    range.span() == 0 || record.holder().is_some_and(|holder| self.list.has(&holder.handle))
                };
                self.numbers.extend(staged.range().filter(|_| class == Class::Autnum).filter(is_held));
                empty(&mut record, |contact| {
                    self.list.has(&contact.handle) && references.id(&contact.handle).is_some()
                });
                *staged = staged.with_record(&record);
            }
        }
        let named = Named { by_withheld: std::mem::take(&mut self.named), by_shown };
        self.removed.cards = empty_cards(&self.list, named, references)?;

        Range::merge(&mut self.numbers);
        for listed in as_names.extract_if(.., |listed| is_inside(&self.numbers, Range::asn(listed.number))) {
            report.skipped.add("AS names that are withheld", 1);
            self.seen_ranges.push(Range::asn(listed.number));
            self.removed.names.extend([listed.name, listed.organisation]);
        }
        Ok(())
    }

    /// Marks the holders that could only have been named after a withheld AS, and warns of the entries that
    /// matched nothing. This must follow the naming of holders.
    pub fn finish(
        mut self,
        holders: &[Holder],
        references: &mut References,
        report: &mut Report,
    ) -> Result<Removed> {
        let is_withheld = |range: Range| Range::any_between(&self.numbers, range.first(), range.last());
        let holders_ids = holders.iter().filter(|holder| holder.numbers.iter().copied().any(is_withheld));
        let affected: HashSet<EntityId> =
            holders_ids.filter_map(|holder| references.id(&holder.handle)).collect();
        for (staged, id) in references.entities.iter_mut().zip(0..) {
            let mut record = staged.record()?;
            let Some(card) = record.card() else { continue };
            if card
                .named_after
                .map_or(affected.contains(&id) && card.is_blank(), |number| is_withheld(Range::asn(number)))
            {
                empty(&mut record, |_| false);
                *staged = staged.with_record(&record);
            }
        }
        self.warn_of_unmatched(references, report);
        Ok(self.removed)
    }

    /// An entry is named only by its position, since the log of a scheduled build may be public.
    fn warn_of_unmatched(&mut self, references: &References, report: &mut Report) {
        let is_seen = |handle: &String| references.id(handle).is_some() || self.seen_handles.contains(handle);
        let seen = self.list.handles.iter().filter(|(handle, _)| is_seen(handle));
        let matched: HashSet<usize> = seen.flat_map(|(_, positions)| positions).copied().collect();
        Range::merge(&mut self.seen_ranges);
        for (position, entry) in self.entries.iter().enumerate() {
            let missing = match entry {
                Withheld::Handle(_) if matched.contains(&position) => continue,
                Withheld::Handle(handle) if Range::parse_asns(handle).is_ok() => {
                    "no input has that handle, and an AS number needs AS before it"
                }
                Withheld::Handle(_) => "no input has that handle",
                Withheld::Resource(range)
                    if !Range::any_between(&self.seen_ranges, range.first(), range.last()) =>
                {
                    "no registration lies wholly inside it"
                }
                _ => continue,
            };
            report
                .warnings
                .add(format_args!("entry {} of withhold matches nothing: {missing}", position + 1));
        }
    }
}
