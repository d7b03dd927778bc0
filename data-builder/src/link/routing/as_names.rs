//! What each AS goes by, and the autnums and statistics holders that take their names from that.

use anyhow::Result;
use foldhash::HashSet;
use rdap_edge::record::{AsName, Remark};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::SourceKind;

use crate::format::Rank;
use crate::link::handles::references::{EntityId, References};
use crate::link::index::coverage::Coverage;
use crate::link::merge::fill::BORROWED_REMARK;
use crate::staging::{Report, Staged};

/// Sorts the names by number. Of several for one number the last stays.
pub fn settle(names: &mut Vec<AsName>, report: &mut Report) {
    let read = names.len();
    names.reverse();
    names.sort_by_key(|name| name.number);
    names.dedup_by_key(|name| name.number);
    report.merged.add("AS names replaced by a later one", (read - names.len()) as u64);
}

fn listed_in(names: &[AsName], range: Range) -> &[AsName] {
    let position = |number: u128| names.partition_point(|it| u128::from(it.number) < number);
    &names[position(range.first().value)..position(range.last().value + 1)]
}

/// A block takes a name only if the list gives all its numbers the same.
pub fn name_autnums(shelf: &mut [Staged], names: &[AsName], report: &mut Report) -> Result<()> {
    for staged in shelf.iter_mut().filter(|it| it.is_active && !names.is_empty()) {
        let Some(range) = staged.range() else { continue };
        let listed = listed_in(names, range);
        let is_agreed =
            listed.len() as u128 > range.span() && listed.iter().all(|it| it.name == listed[0].name);
        if !is_agreed {
            continue;
        }
        let mut record = staged.record()?;
        let Some(registration) = record.registration_mut().filter(|it| it.name.is_empty()) else { continue };
        registration.name.clone_from(&listed[0].name);
        let source = SourceKind::AsNames.source_name("");
        let line = format!("{source}: name. It is from a list of AS names, not from the registry.");
        record.remarks.push(Remark { title: BORROWED_REMARK.into(), lines: vec![line] });
        report.inherited.add("name from a list of AS names", 1);
        *staged = staged.changed(&record);
    }
    Ok(())
}

/// Registries fill a name that is required with the like of `AS64496` or `UNSPECIFIED`.
fn names_somebody(AsName { name, .. }: &AsName) -> bool {
    let word = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
    !["as", "asn", "unspecified", "unallocated"].iter().any(|filler| filler.eq_ignore_ascii_case(word))
}

pub struct AsNames<'a> {
    autnums: Coverage<'a>,
    pub listed: &'a [AsName],
}

impl<'a> AsNames<'a> {
    /// Both are settled.
    pub fn new(autnums: &'a [Staged], listed: &'a [AsName]) -> AsNames<'a> {
        AsNames { autnums: Coverage::new(autnums), listed }
    }

    pub fn of(&self, number: u32) -> Result<Option<AsName>> {
        let range = Range::asn(number);
        let autnum = self.autnums.smallest(range, |_| true).map(|at| self.autnums.shelf[at].record());
        Ok(AsName::choose(
            number,
            autnum.transpose()?.as_ref(),
            listed_in(self.listed, range).first().cloned(),
        ))
    }

    fn lowest_in(&self, range: Range) -> Result<Option<AsName>> {
        let first = self.of(range.first().value as u32)?.filter(names_somebody);
        Ok(first.or_else(|| listed_in(self.listed, range).iter().find(|it| names_somebody(it)).cloned()))
    }
}

/// The AS numbers of each statistics holder, in their order.
pub struct HeldNumbers(Vec<(Range, EntityId)>);

impl HeldNumbers {
    /// From the sorted autnums, before a registry's records replace the rows and their holders.
    pub fn of(shelf: &[Staged], references: &References) -> Result<HeldNumbers> {
        let rows: Vec<&Staged> = shelf.iter().filter(|it| it.rank == Rank::Statistics).collect();
        let latest = rows.chunk_by(|a, b| a.key() == b.key()).filter_map(|copies| copies.last());
        let mut held = Vec::new();
        for row in latest.filter(|row| row.is_active) {
            let holder = references.record(row)?.holder().and_then(|it| references.id(&it.handle));
            held.extend(row.range().zip(holder));
        }
        Ok(HeldNumbers(held))
    }

    /// A holder that is only an opaque id takes the name of its lowest AS that has one.
    pub fn name_holders(self, entities: &mut [Staged], names: &AsNames, report: &mut Report) -> Result<()> {
        let mut named = HashSet::default();
        for (range, id) in self.0 {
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
                *staged = staged.changed(&record);
            }
        }
        Ok(())
    }
}
