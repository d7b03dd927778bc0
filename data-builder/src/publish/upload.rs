//! `publish`: the missing blocks first, and the manifest only when they can be seen everywhere.

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use indicatif::{HumanBytes, HumanCount};
use rdap_edge::record::Class;
use rdap_edge::snapshot::{BlockId, Catalog, Error, Manifest};

use super::claims::PUBLISH_LEASE;
use super::lease::PRUNING;
use super::namespace::{BATCH_KEYS, PrefixOrigin};
use super::target::{PREVIOUS_KEPT, Target};
use crate::store::Directory;
use crate::store::verify;
use crate::store::walk::block_on;
use crate::terminal;

/// The API takes 100 MB. Smaller calls lose less when one fails.
const BATCH_BYTES: u64 = 24 << 20;
/// How often to upload what a listing still lacks.
const ROUNDS: usize = 8;
/// Beside the blocks: claims on the new and the old generation, and the manifest.
const OTHER_WRITES: usize = 3;
const DOLLARS_PER_WRITE: f64 = 5e-6;
const DOLLARS_PER_BYTE_MONTH: f64 = 0.5e-9;

#[derive(Clone, Copy, clap::Args)]
pub struct Flags {
    /// Publish even if a class lost more than a tenth of its objects
    #[arg(long)]
    pub(super) force: bool,
    /// Upload every block, also those that the namespace has
    #[arg(long)]
    pub(super) repair: bool,
    /// Print the writes, bytes and cost, and change nothing
    #[arg(long)]
    pub(super) dry_run: bool,
}

/// What a publish finds when it starts.
struct Outlook {
    live: Option<Manifest>,
    missing: Vec<(BlockId, u64)>,
}

impl Target {
    /// Returns a line that says what was done.
    pub fn publish(&self, directory: &Directory, Flags { force, repair, dry_run }: Flags) -> Result<String> {
        let (generation, catalog) = directory.live()?;
        let blocks = verify::verify(directory)?;
        let missing = |stored: BTreeSet<BlockId>| -> Result<Vec<(BlockId, u64)>> {
            blocks.iter().filter(|id| !stored.contains(id)).map(|&id| Ok((id, directory.size(id)?))).collect()
        };
        let outlook = || {
            let live = self.replaceable_manifest(generation, &catalog, force)?;
            Ok(Outlook {
                live,
                missing: missing(if repair { BTreeSet::new() } else { self.stored_blocks()? })?,
            })
        };
        let is_done = |it: &Outlook| {
            it.missing.is_empty() && it.live.as_ref().is_some_and(|live| live.generation == generation)
        };
        let outlook = self.look(outlook, |it| is_done(it) && !dry_run)?;
        if is_done(&outlook) {
            return Ok(format!("Generation {generation} is live already: 0 writes, 0 bytes, $0."));
        }
        let Outlook { live, missing: mut wanted } = outlook;
        if let Some(live) = live.filter(|live| live.format < catalog.format) {
            terminal::say(format!(
                "This takes the mirror from format {} to {}. The Worker of this release must be deployed first.",
                live.format.number(),
                catalog.format.number()
            ));
        }

        let (count, bytes) = (wanted.len(), wanted.iter().map(|(_, size)| size).sum::<u64>());
        let amount = format!(
            "{} of {} blocks ({})",
            HumanCount(count as u64),
            HumanCount(blocks.len() as u64),
            HumanBytes(bytes)
        );
        if dry_run {
            return Ok(format!("Would upload {amount}: {}.", cost(count, bytes)));
        }

        for _ in 0..ROUNDS {
            // Pending until a later publish replaces this generation, or the lease runs out.
            self.claim(generation, true)?;
            let claimed = Instant::now();
            self.upload(directory, &wanted)?;
            self.let_writes_spread();
            self.wait_for_leases(PRUNING)?;
            // A prune may have taken blocks that were there at first, or a write may be late.
            wanted = missing(self.stored_blocks()?)?;
            if wanted.is_empty() && claimed.elapsed() < PUBLISH_LEASE / 2 {
                // Only now is this read sure to show what the command before did.
                let live = self.replaceable_manifest(generation, &catalog, force).or_else(|error| {
                    self.claim(generation, false)?;
                    Err(error)
                })?;
                let older = live.iter().flat_map(Manifest::generations).filter(|&id| id != generation);
                let compressed = directory.read(generation)?;
                self.switch(
                    live.as_ref(),
                    &Manifest::new(generation, &compressed, older.take(PREVIOUS_KEPT).collect())?,
                )?;
                return Ok(format!("Uploaded {amount}. Generation {generation} is live."));
            }
        }
        bail!(
            "KV still does not list {} blocks, so nothing was switched: run this again, with a longer --wait",
            wanted.len()
        )
    }

    /// The live manifest, if there is one and this catalog may take its place.
    fn replaceable_manifest(
        &self,
        generation: BlockId,
        catalog: &Catalog,
        force: bool,
    ) -> Result<Option<Manifest>> {
        let live = match self.manifest() {
            Ok(manifest) => manifest,
            Err(Error::Empty) => return Ok(None),
            Err(error @ Error::Store { .. }) => return Err(error.into()),
            Err(_) if force => return Ok(None),
            Err(error) => {
                bail!("the namespace's `current` cannot be used, and only --force replaces it: {error}")
            }
        };
        if !force && live.generation != generation {
            let old = block_on(Catalog::fetch(&self.store(), live.generation));
            check_losses(
                &old.context("cannot compare with the live snapshot; --force publishes anyway")?,
                catalog,
            )?;
        }
        Ok(Some(live))
    }

    fn upload(&self, directory: &Directory, blocks: &[(BlockId, u64)]) -> Result<()> {
        let progress = terminal::byte_progress("Uploading", Some(blocks.iter().map(|(_, size)| size).sum()));
        let (mut batch, mut bytes) = (Vec::new(), 0);
        for (at, &(id, size)) in blocks.iter().enumerate() {
            batch.push(PrefixOrigin::new(id.to_string(), &directory.read(id)?));
            bytes += size;
            if batch.len() == BATCH_KEYS || bytes >= BATCH_BYTES || at + 1 == blocks.len() {
                self.namespace.put(&std::mem::take(&mut batch))?;
                progress.inc(std::mem::take(&mut bytes));
            }
        }
        Ok(())
    }
}

pub(super) fn cost(blocks: usize, bytes: u64) -> String {
    let writes = blocks + OTHER_WRITES;
    let (once, monthly) = (writes as f64 * DOLLARS_PER_WRITE, bytes as f64 * DOLLARS_PER_BYTE_MONTH);
    format!("{writes} writes, {bytes} bytes, cost ${once:.4} and ${monthly:.4} a month")
}

/// A source that failed quietly shows as a class that shrank.
fn check_losses(live: &Catalog, new: &Catalog) -> Result<()> {
    let counts = |catalog: &Catalog| {
        Class::ALL
            .map(|class| (class.name(), catalog.count(class)))
            .into_iter()
            .chain(catalog.routing.by_kind())
    };
    let losses = counts(live)
        .zip(counts(new))
        .filter(|&((_, had), (_, has))| had.saturating_sub(has).saturating_mul(10) > had)
        .map(|((name, had), (_, has))| format!("{name} from {had} to {has}"));
    match losses.collect::<Vec<_>>().join(", ") {
        losses if losses.is_empty() => Ok(()),
        losses => bail!(
            "the snapshot lost more than a tenth of a class: {losses}. Check the sources, or pass --force"
        ),
    }
}
