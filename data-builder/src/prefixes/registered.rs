//! Finds the addresses that are delegated to a holder, or in a country.
//!
//! Only networks that a summary calls delegated count. Any other, such as a pool or reserved space, also takes
//! its addresses out of a network around it.

use anyhow::Result;
use rdap_edge::record::{Class, Field, Record, Roles, UndelegatedReason};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{Mask, Outline, Posting, TableId};
use rdap_edge::summary::Status;
use rdap_edge::text::fold;

use super::nesting::{Claim, Nesting};
use super::{Snapshot, each_row};

/// What a delegated network means for its addresses.
enum Effect {
    /// They belong in the list with this number.
    Listed(usize),
    /// They belong in no list.
    LeftOut,
    /// They belong wherever those of the network around it do.
    Inherited,
}

fn all_keys() -> std::ops::Range<Vec<u8>> {
    Vec::new()..vec![0xff]
}

/// Sorts the addresses of the networks that `wanted` accepts into `lists` lists.
fn sort_networks(
    snapshot: &Snapshot,
    lists: usize,
    wanted: impl Fn(&Outline) -> bool,
    mut effect: impl FnMut(&Record, Range) -> Effect,
) -> Result<Vec<Vec<Range>>> {
    let mut special = Vec::new();
    if snapshot.has(&TableId::Undelegated) {
        each_row(
            snapshot,
            &TableId::Undelegated,
            all_keys(),
            |_| true,
            |row| {
                let listed = row.undelegated()?;
                special.extend((listed.reason != UndelegatedReason::Unallocated).then_some(listed));
                Ok(())
            },
        )?;
    }
    let mut nesting = Nesting::new(lists);
    each_row(snapshot, &TableId::Records(Class::Network), all_keys(), wanted, |row| {
        let (record, range) = (snapshot.format().record(&row)?, row.range()?);
        let listed = special.iter().find(|listed| listed.range.covers(range));
        let is_delegated = Status::of(Some(&record), listed, snapshot.catalog) == Some(Status::Delegated);
        let list = match if is_delegated { effect(&record, range) } else { Effect::LeftOut } {
            Effect::Listed(list) => Some(list),
            Effect::LeftOut => None,
            Effect::Inherited => return Ok(()),
        };
        nesting.add(Claim { range, is_shadowed: record.shadowed, list });
        Ok(())
    })?;
    Ok(nesting.finish())
}

/// Returns the addresses of each country, whose codes must differ. A more specific network of another country
/// is left out, and one that names no country stays in.
pub fn in_countries(snapshot: &Snapshot, codes: &[String]) -> Result<Vec<Vec<Range>>> {
    sort_networks(
        snapshot,
        codes.len(),
        |_| true,
        |record, _| match record.registration().map_or("", |network| &network.country) {
            "" => Effect::Inherited,
            country => {
                let list = codes.iter().position(|code| code.eq_ignore_ascii_case(country));
                list.map_or(Effect::LeftOut, Effect::Listed)
            }
        },
    )
}

/// Returns the addresses of a holder. Its customers' networks stay in, but one that another RIR has delegated
/// was transferred, and is left out.
pub fn held_by(snapshot: &Snapshot, handle: &str) -> Result<Vec<Range>> {
    let (handle, mut named) = (fold(handle.trim()), Vec::new());
    let index = TableId::index(Class::Network, Field::Contact);
    let is_registrant = |outline: &Outline| outline.mask.meets(Mask(Roles::REGISTRANT.mask()));
    each_row(snapshot, &index, Posting::of_term(&handle), is_registrant, |row| {
        named.extend(Range::from_key(Posting::read(row.key()).target));
        Ok(())
    })?;
    Range::merge(&mut named);
    let overlaps = |outline: &Outline| {
        outline.extent.is_none_or(|(first, last)| Range::any_between(&named, first, last))
    };
    let mut own_rirs = Vec::new();
    let lists = sort_networks(snapshot, 1, overlaps, |record, range| {
        let rir = snapshot.catalog.source(&record.source).and_then(|source| source.registry.as_deref());
        own_rirs.retain(|(own, _): &(Range, _)| own.last() >= range.first());
        let maintainer = record.maintainer().filter(|_| record.maintainer_is_holder);
        let mut holders = record.contacts.iter().filter(|contact| contact.is_holder()).chain(maintainer);
        if holders.any(|holder| fold(&holder.handle) == handle) {
            own_rirs.extend(rir.map(|rir| (range, rir)));
            return Effect::Listed(0);
        }
        match rir.zip(own_rirs.last()) {
            Some((rir, &(_, own_rir))) if rir != own_rir => Effect::LeftOut,
            _ => Effect::Inherited,
        }
    })?;
    Ok(lists.concat())
}
