//! Chooses the name of each AS, and passes it to the autnums and statistics holders that have none.
//!
//! Statistics name nobody: a row says only that AS64496 belongs to the opaque id `H1`. If a list of AS
//! names calls AS64496 `ACME`, then [`name_autnums`] gives that name to the autnum, and [`HeldNumbers`]
//! gives it to the holder `H1`, and so to the answers for all of that holder's networks.

use anyhow::Result;
use foldhash::HashSet;
use rdap_edge::record::{AsName, Remark};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::SourceKind;

use crate::format::Rank;
use crate::link::handles::references::{EntityId, References};
use crate::link::index::coverage::Coverage;
use crate::link::merge::fill::OTHER_SOURCES_REMARK;
use crate::staging::{Report, Staged};

/// Sorts the names by number. Of several for one number, the one that was read last stays.
pub fn merge(names: &mut Vec<AsName>, report: &mut Report) {
    let read = names.len();
    names.reverse();
    names.sort_by_key(|name| name.number);
    names.dedup_by_key(|name| name.number);
    report.merged.add("AS names replaced by a later one", (read - names.len()) as u64);
}

/// Returns those of the merged `names` whose numbers are in `range`.
fn listed_in(names: &[AsName], range: Range) -> &[AsName] {
    let position = |number: u128| names.partition_point(|entry| u128::from(entry.number) < number);
    &names[position(range.first().value)..position(range.last().value + 1)]
}

/// Gives the active autnums that have no name the one from the merged `names`, with a remark. A block takes
/// a name only if the list gives the same to all its numbers.
pub fn name_autnums(records: &mut [Staged], names: &[AsName], report: &mut Report) -> Result<()> {
    for staged in records.iter_mut().filter(|staged| staged.is_active && !names.is_empty()) {
        let Some(range) = staged.range() else { continue };
        let listed = listed_in(names, range);
        let is_agreed =
            listed.len() as u128 > range.span() && listed.iter().all(|entry| entry.name == listed[0].name);
        if !is_agreed {
            continue;
        }
        let mut record = staged.record()?;
        let Some(registration) = record.registration_mut().filter(|autnum| autnum.name.is_empty()) else {
            continue;
        };
        registration.name.clone_from(&listed[0].name);
        let source = SourceKind::AsNames.source_name("");
        let line = format!("{source}: name. It is from a list of AS names, not from the registry.");
        record.remarks.push(Remark { title: OTHER_SOURCES_REMARK.into(), lines: vec![line] });
        report.inherited.add("name from a list of AS names", 1);
        *staged = staged.with_record(&record);
    }
    Ok(())
}

/// Returns false for the like of `AS64496` or `UNSPECIFIED`, which registries write where a name is
/// required.
fn is_real_name(AsName { name, .. }: &AsName) -> bool {
    let word = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    !["as", "asn", "unspecified", "unallocated"].iter().any(|filler| filler.eq_ignore_ascii_case(word))
}

/// The two sources of an AS's name: the registries' autnums, and the lists of AS names.
pub struct AsNames<'a> {
    /// The merged autnums, by range.
    autnums: Coverage<'a>,
    /// The names from the lists, sorted by number.
    pub listed: &'a [AsName],
}

impl<'a> AsNames<'a> {
    /// Indexes the autnums. Both lists must be sorted and free of duplicates.
    pub fn new(autnums: &'a [Staged], listed: &'a [AsName]) -> AsNames<'a> {
        AsNames { autnums: Coverage::new(autnums), listed }
    }

    /// Returns the name of an AS: that of its active autnum, or else the listed one.
    pub fn of(&self, number: u32) -> Result<Option<AsName>> {
        let range = Range::asn(number);
        let autnum = self.autnums.smallest(range, |_| true).map(|at| self.autnums.records[at].record());
        Ok(AsName::choose(
            number,
            autnum.transpose()?.as_ref(),
            listed_in(self.listed, range).first().cloned(),
        ))
    }

    /// Returns the real name of the first AS in `range`, or else the first real name that is listed in it.
    fn lowest_in(&self, range: Range) -> Result<Option<AsName>> {
        let first = self.of(range.first().value as u32)?.filter(is_real_name);
        Ok(first.or_else(|| listed_in(self.listed, range).iter().find(|entry| is_real_name(entry)).cloned()))
    }
}

/// The AS numbers that the statistics give to each holder.
pub struct HeldNumbers {
    /// The active rows that have a holder, from the lowest number up.
    rows: Vec<HeldRange>,
}

/// What one statistics row says of some AS numbers.
struct HeldRange {
    /// The AS numbers.
    range: Range,
    /// The entity that holds them.
    holder: EntityId,
}

impl HeldNumbers {
    /// Notes the holders of the rows among the sorted autnums. This must happen before merging, in which a
    /// registry's records replace the rows and their holders.
    pub fn of(records: &[Staged], references: &References) -> Result<HeldNumbers> {
        let rows: Vec<&Staged> = records.iter().filter(|staged| staged.rank == Rank::Statistics).collect();
        let latest = rows.chunk_by(|a, b| a.key() == b.key()).filter_map(|repeats| repeats.last());
        let mut held = Vec::new();
        for row in latest.filter(|row| row.is_active) {
            let holder = references.record(row)?.holder().and_then(|holder| references.id(&holder.handle));
            held.extend(row.range().zip(holder).map(|(range, holder)| HeldRange { range, holder }));
        }
        Ok(HeldNumbers { rows: held })
    }

    /// Gives each holder that is only an opaque id the name of its lowest AS that has one.
    pub fn name_holders(self, entities: &mut [Staged], names: &AsNames, report: &mut Report) -> Result<()> {
        let mut named = HashSet::default();
        for HeldRange { range, holder: id } in self.rows {
            let staged = &mut entities[id as usize];
            if staged.rank != Rank::Statistics || named.contains(&id) {
                continue;
            }
            let Some(AsName { number, name, .. }) = names.lowest_in(range)? else { continue };
            named.insert(id);
            let mut record = staged.record()?;
            let Some(card) = record.card_mut().filter(|card| card.own_name().is_none()) else { continue };
            // An export may know of a lower AS than its remaining rows show.
            if card.named_after.is_none_or(|known| number <= known) {
                (card.name, card.named_after) = (name, Some(number));
                report.inherited.add("holder's name from one of its AS numbers", 1);
                *staged = staged.with_record(&record);
            }
        }
        Ok(())
    }
}
