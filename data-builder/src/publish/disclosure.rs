//! Compares how much personal data two generations show, so that a removal is not undone by accident.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use rdap_edge::Store;
use rdap_edge::record::{Body, Class, Kind};
use rdap_edge::snapshot::{Catalog, Error, Location, Manifest, PersonalData, Row, Section, TableId};

use crate::store::walk::{self, block_on};

/// The most leaves of entities that are read to find out what a catalog does not record.
const SAMPLED_LEAVES: usize = 16;

/// The flag of `publish`, `deploy` and `rollback` that overrides the comparison.
#[derive(Clone, Copy, clap::Args)]
pub struct Consent {
    /// Go on even if that shows personal data that the live generation leaves out
    #[arg(long)]
    pub(super) allow_more_personal_data: bool,
}

/// What one generation shows and withholds.
pub(super) struct Disclosure {
    /// How much it keeps of individuals, or `None` if that cannot be told.
    kept: Option<PersonalData>,
    /// The digests of the entries that it withholds.
    withheld: BTreeSet<Vec<u8>>,
    /// Those of the entries that matched as a holder's id, which the table has twice.
    holder_ids: BTreeSet<Vec<u8>>,
}

impl Disclosure {
    /// Reads what the generation with this catalog shows.
    pub fn of(store: &impl Store, catalog: &Catalog) -> Result<Disclosure, Error> {
        let (mut withheld, mut holder_ids) = (BTreeSet::new(), BTreeSet::new());
        for leaf in leaves(store, catalog, &TableId::Withheld)? {
            holder_ids.extend(rows(store, leaf)?.filter_map(|row| withheld.replace(row.value().to_vec())));
        }
        let kept = match catalog.personal_data {
            Some(kept) => Some(kept),
            None => kept_on_cards(store, catalog)?,
        };
        Ok(Disclosure { kept, withheld, holder_ids })
    }

    /// Fails if this generation shows anything that the live one leaves out. The message only counts the
    /// entries that would come back, since the snapshot does not have their text.
    pub fn check_against_live(&self, store: &impl Store, manifest: &Manifest) -> Result<()> {
        // The manifest's copy of the catalog serves even if the namespace has lost the catalog's own block.
        let fetch = || block_on(Catalog::fetch(store, manifest.generation));
        let catalog = manifest.embedded_catalog().map_or_else(fetch, Ok);
        let live = catalog.and_then(|catalog| Disclosure::of(store, &catalog)).context(
            "cannot tell what the live snapshot leaves out; --allow-more-personal-data goes on anyway",
        )?;

        let mut faults = Vec::new();
        if let (Some(live), Some(next)) = (live.kept, self.kept) {
            if live == PersonalData::Nothing && next > live {
                faults.push("it no longer drops individuals' names".to_owned());
            }
            if next == PersonalData::All && next > live {
                faults.push("it keeps individuals' contact details".to_owned());
            }
        }
        match live.withheld.difference(&self.withheld).count() {
            0 => {}
            1 => faults.push("1 entry is no longer withheld".to_owned()),
            lapsed => faults.push(format!("{lapsed} entries are no longer withheld")),
        }
        if !faults.is_empty() {
            bail!(
                "the snapshot shows more personal data than the live one: {}. Build it with the same \
                 `withhold` and other privacy settings, or pass --allow-more-personal-data",
                faults.join(", and ")
            );
        }
        // A registry deletes an ordinary handle together with its data, but a holder outlasts its id.
        let unmatched = match live.holder_ids.difference(&self.holder_ids).count() {
            0 => return Ok(()),
            1 => "1 entry of `withhold` no longer matches".to_owned(),
            lapsed => format!("{lapsed} entries of `withhold` no longer match"),
        };
        bail!(
            "the snapshot may show more personal data than the live one: {unmatched} a holder's id. If the id \
             has changed, list the new one and build again. Once the holder is withheld or gone, pass \
             --allow-more-personal-data"
        )
    }
}

/// Finds what an earlier release was told to keep, from the marks that redaction left on individuals' cards.
/// One setting applied to all of them, so a sample of the leaves is enough.
fn kept_on_cards(store: &impl Store, catalog: &Catalog) -> Result<Option<PersonalData>, Error> {
    let leaves = leaves(store, catalog, &TableId::Records(Class::Entity))?;
    let step = leaves.len().div_ceil(SAMPLED_LEAVES).max(1);
    let mut kept = None;
    for leaf in leaves.into_iter().step_by(step) {
        for row in rows(store, leaf)? {
            let Body::Entity(entity) = catalog.format.object(&row)?.record.body else { continue };
            let card = entity.card;
            if card.redacted.name {
                return Ok(Some(PersonalData::Nothing));
            }
            if card.kind == Kind::Individual && card.is_redacted() {
                kept = Some(PersonalData::Names);
            } else if card.kind == Kind::Individual && !(card.phones.is_empty() && card.addresses.is_empty())
            {
                return Ok(Some(PersonalData::All));
            }
        }
    }
    Ok(kept)
}

/// Returns the leaves of a table, which has none if the catalog does not list it.
fn leaves(store: &impl Store, catalog: &Catalog, id: &TableId) -> Result<Vec<Location>, Error> {
    catalog.table(id).map_or(Ok(Vec::new()), |table| walk::leaves(store, catalog.format, table))
}

fn rows(store: &impl Store, leaf: Location) -> Result<impl Iterator<Item = Row>, Error> {
    let block = walk::read_block(store, leaf)?;
    Ok(block.section(Section::Rows).map(move |at| Row { block: block.clone(), at }))
}
