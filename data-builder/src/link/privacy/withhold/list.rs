//! Resolves the entries of the `withhold` list to the handles and ranges that this build has.

use anyhow::Result;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use rdap_edge::record::{AsName, Record};
use rdap_edge::resource::Range;
use rdap_edge::text::fold;

use crate::format::Rank;
use crate::link::handles::references::References;
use crate::link::handles::suffix::{MAINTAINER_SUFFIX, with_suffix};
use crate::link::holders::ids::Holder;
use crate::link::privacy::details::{self, Reach};
use crate::link::privacy::emails::Emails;
use crate::link::privacy::known::Known;
use crate::link::privacy::names::name_fingerprint;
use crate::link::privacy::withheld::Withheld;
use crate::staging::{Report, Staged};

/// What the list stands for.
#[derive(Default)]
pub struct List {
    /// For each folded handle that is withheld, the positions of the entries that mean it.
    pub handles: HashMap<String, Vec<usize>>,
    /// The ranges in which everything is withheld, merged.
    pub ranges: Vec<Range>,
    /// The ranges that the statistics give to withheld holders, merged.
    pub delegated: Vec<Range>,
    /// The positions of the entries that mean a holder in the statistics.
    pub holder_entries: Vec<usize>,
    /// The count of listed AS names that are withheld for having the name on a withheld card.
    pub named_numbers: usize,
    /// The names on the withheld cards.
    names: Known,
}

/// Returns whether one of the `merged` ranges covers `range`.
pub fn is_inside(merged: &[Range], range: Range) -> bool {
    merged
        .get(merged.partition_point(|listed| listed.last() < range.first()))
        .is_some_and(|listed| listed.covers(range))
}

/// Returns the handles of the entities that a folded handle means, with or without a suffix that a build
/// added. A suffix that the source wrote is part of the handle, so `IV1` does not mean `IV1-RIPE`.
fn entities_meant(handle: &str, references: &References) -> Result<Vec<String>> {
    let mut meant: Vec<String> = references.handles_once(handle).map(fold).collect();
    let has_suffix = |staged: &Staged, bare: &str, suffixed: &[u8]| {
        let source = staged.record()?.source;
        let added = |suffix: &str| fold(&with_suffix(bare, suffix)).as_bytes() == suffixed;
        anyhow::Ok(
            added(&source)
                || added(MAINTAINER_SUFFIX) && (staged.is_exported || staged.rank == Rank::Maintainer),
        )
    };
    let (entities, start) = (&references.entities, format!("{handle}-"));
    let longer = &entities[entities.partition_point(|staged| staged.key() < start.as_bytes())..];
    let is_taken = references.id(handle).is_some();
    for staged in longer.iter().take_while(|staged| staged.key().starts_with(start.as_bytes())) {
        // An export does not say which of its handles the build changed.
        if (staged.rank == Rank::Statistics || staged.is_exported && is_taken)
            && has_suffix(staged, handle, staged.key())?
        {
            meant.push(fold(&staged.record()?.handle()));
        }
    }
    // The collision for which an earlier build added a suffix may be gone.
    for (at, _) in handle.match_indices('-').filter(|_| !is_taken) {
        if let Some(id) = references.id(&handle[..at])
            && has_suffix(&entities[id as usize], &handle[..at], handle.as_bytes())?
        {
            meant.push(handle[..at].to_owned());
        }
    }
    Ok(meant)
}

impl List {
    /// Resolves the entries. `as_names` are the merged lists of AS names.
    pub fn new(
        entries: &[Withheld],
        references: &References,
        holders: &[Holder],
        as_names: &[AsName],
        report: &mut Report,
    ) -> Result<List> {
        let mut list = List::default();
        for (position, entry) in entries.iter().enumerate() {
            match entry {
                Withheld::Resource(range) => list.ranges.push(*range),
                Withheld::Handle(handle) => {
                    for meant in entities_meant(&fold(handle), references)?.into_iter().chain([fold(handle)])
                    {
                        list.handles.entry(meant).or_default().push(position);
                    }
                }
            }
        }
        holders.iter().for_each(|holder| list.add_holder(holder, report));
        list.add_namesakes(references)?;
        let is_theirs = |listed: &&AsName| list.is_name(&listed.organisation) || list.is_name(&listed.name);
        let numbers: Vec<Range> =
            as_names.iter().filter(is_theirs).map(|listed| Range::asn(listed.number)).collect();
        list.named_numbers = numbers.len();
        list.ranges.extend(numbers);
        Range::merge(&mut list.ranges);
        Range::merge(&mut list.delegated);
        Ok(list)
    }

    /// Adds the ranges of a statistics holder, if an entry means it.
    fn add_holder(&mut self, holder: &Holder, report: &mut Report) {
        let changing = holder
            .changing_handle
            .iter()
            .flat_map(|handle| [&handle[..], handle.rsplit_once('-').map_or("", |(id, _registry)| id)]);
        let positions: Vec<usize> =
            changing.filter_map(|id| self.handles.get(&fold(id))).flatten().copied().collect();
        for position in positions {
            report.warnings.add(format_args!(
                "entry {} of withhold is an id that its registry changes every day: list the holder_handle \
                 of its summary instead",
                position + 1
            ));
            self.handles.entry(fold(&holder.handle)).or_default().push(position);
        }
        if let Some(positions) = self.handles.get(&fold(&holder.handle)) {
            self.holder_entries.extend(positions);
            self.delegated.extend(holder.networks.iter().chain(&holder.numbers));
        }
    }

    /// Learns the names on the listed cards. Then adds the entities that name a listed one as a contact and
    /// bear its name, as a sole trader's organisation does.
    fn add_namesakes(&mut self, references: &References) -> Result<()> {
        let mut fingerprints = HashSet::default();
        for id in self.handles.keys().filter_map(|handle| references.id(handle)) {
            let record = references.entities[id as usize].record()?;
            let Some(entity) = record.entity().filter(|entity| entity.card.name != record.handle()) else {
                continue;
            };
            details::names(entity, Reach::Always).into_iter().for_each(|name| self.names.insert(name));
            fingerprints.extend(entity.card.own_name().and_then(name_fingerprint));
        }
        self.names.finish(Emails::default());
        let is_namesake = |record: &Record| {
            record.contacts.iter().any(|contact| self.has(&contact.handle))
                && record
                    .card()
                    .and_then(|card| name_fingerprint(&card.name))
                    .is_some_and(|own| fingerprints.contains(&own))
        };
        let if_namesake = |staged: &Staged| {
            references
                .record(staged)
                .map(|record| is_namesake(&record).then(|| fold(&record.handle())))
                .transpose()
        };
        let candidates = references.entities.par_iter().filter(|_| !fingerprints.is_empty());
        for handle in candidates.filter_map(if_namesake).collect::<Result<Vec<_>>>()? {
            self.handles.entry(handle).or_default();
        }
        Ok(())
    }

    /// Returns whether a handle is withheld, in any case.
    pub fn has(&self, handle: &str) -> bool {
        !self.handles.is_empty() && self.handles.contains_key(&fold(handle))
    }

    /// Returns whether a text starts with the name on a withheld card. A name of one word must be all of the
    /// text, since `Alder Telecom` is not `Alder`.
    pub fn is_name(&self, text: &str) -> bool {
        let mut at_start = self.names.find(text).into_iter().filter(|found| found.span.start == 0);
        at_start
            .any(|found| found.reach == Reach::Always && (!found.is_one_word || found.span.end == text.len()))
    }
}
