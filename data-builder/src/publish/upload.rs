//! The `publish` command. It uploads the missing blocks, and writes the manifest only when they can be seen
//! everywhere. The [parent module](super) lists the steps, and says why they are safe.
//!
//! It also refuses a snapshot that `regression.rs` or `disclosure.rs` finds fault with, and estimates the cost
//! of the writes.

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use indicatif::{HumanBytes, HumanCount};
use rdap_edge::snapshot::{BlockId, Catalog, Error, Manifest};

use super::claims::{ClaimState, PUBLISH_LEASE};
use super::disclosure::{Consent, Disclosure};
use super::lease::PRUNING;
use super::namespace::{BATCH_KEYS, KeyValue};
use super::regression;
use super::target::{PREVIOUS_KEPT, Target};
use crate::store::Directory;
use crate::store::verify;
use crate::store::walk::block_on;
use crate::terminal;

/// The size at which a batch of blocks is sent. The API takes 100 MB, but smaller calls lose less when one
/// fails.
const BATCH_BYTES: u64 = 24 << 20;
/// How many times to upload what a listing still lacks, before giving up.
const ROUNDS: usize = 8;
/// The writes besides the blocks: the claims on the new and the old generation, and the manifest.
const OTHER_WRITES: usize = 3;
const DOLLARS_PER_WRITE: f64 = 5e-6;
const DOLLARS_PER_BYTE_MONTH: f64 = 0.5e-9;

/// The flags that `publish` and `deploy` share.
#[derive(Clone, Copy, clap::Args)]
pub struct Flags {
    /// Publish even if a class lost more than a tenth of its objects, or a source has gone back in time
    #[arg(long)]
    pub(super) force: bool,
    #[command(flatten)]
    pub(super) consent: Consent,
    /// Upload every block, also those that the namespace has
    #[arg(long)]
    pub(super) repair: bool,
    /// Print the writes, bytes and cost, and change nothing
    #[arg(long)]
    pub(super) dry_run: bool,
}

/// The generation that is to be published.
struct Candidate {
    generation: BlockId,
    catalog: Catalog,
    disclosure: Disclosure,
}

/// What a publish finds in the namespace when it starts.
struct StartingState {
    /// The manifest, or `None` if there is none, or `--force` is to replace one that cannot be used.
    live: Option<Manifest>,
    missing: Vec<MissingBlock>,
}

/// A block that has to be uploaded.
struct MissingBlock {
    id: BlockId,
    /// The block's compressed size.
    bytes: u64,
}

impl Target {
    /// Verifies the snapshot in `directory` and makes it live. Returns a line that says what was done, or in
    /// a dry run, what would be.
    pub fn publish(&self, directory: &Directory, flags: Flags) -> Result<String> {
        let Flags { repair, dry_run, .. } = flags;
        let (generation, catalog) = directory.live()?;
        let blocks = verify::verify(directory)?;
        let candidate = Candidate { generation, disclosure: Disclosure::of(directory, &catalog)?, catalog };
        let missing = |stored: BTreeSet<BlockId>| -> Result<Vec<MissingBlock>> {
            let absent = blocks.iter().filter(|id| !stored.contains(id));
            absent.map(|&id| Ok(MissingBlock { id, bytes: directory.size(id)? })).collect()
        };
        let read_state = || {
            let live = self.replaceable_manifest(&candidate, flags)?;
            Ok(StartingState {
                live,
                missing: missing(if repair { BTreeSet::new() } else { self.stored_blocks()? })?,
            })
        };
        let is_done = |state: &StartingState| {
            state.missing.is_empty() && state.live.as_ref().is_some_and(|live| live.generation == generation)
        };
        // A dry run changes nothing, so it does not wait to be sure.
        let state = self.read_early(read_state, |state| is_done(state) && !dry_run)?;
        if is_done(&state) {
            return Ok(format!("Generation {generation} is live already: 0 writes, 0 bytes, $0."));
        }
        let StartingState { live, missing: mut wanted } = state;
        if let Some(live) = live.filter(|live| live.format < candidate.catalog.format) {
            terminal::say(format!(
                "This takes the mirror from format {} to {}. The Worker of this release must be deployed first.",
                live.format.number(),
                candidate.catalog.format.number()
            ));
        }

        let (count, bytes) = (wanted.len(), wanted.iter().map(|block| block.bytes).sum::<u64>());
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
            // The claim stays pending until another generation replaces this one, or it expires.
            self.claim(generation, ClaimState::Pending)?;
            let claimed = Instant::now();
            self.upload(directory, &wanted)?;
            self.let_writes_spread();
            self.wait_for_leases(PRUNING)?;
            // A prune may have deleted blocks that were there at first, or a write may be late.
            wanted = missing(self.stored_blocks()?)?;
            if wanted.is_empty() && claimed.elapsed() < PUBLISH_LEASE / 2 {
                // The first read may have been stale. This one is sure to show what earlier commands did.
                let live = self.replaceable_manifest(&candidate, flags).or_else(|error| {
                    self.claim(generation, ClaimState::Ended)?;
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

    /// Returns the live manifest, if there is one, and fails if the candidate must not take its place. With
    /// `--force`, a manifest that cannot be decoded counts as none.
    fn replaceable_manifest(&self, candidate: &Candidate, flags: Flags) -> Result<Option<Manifest>> {
        let live = match self.manifest() {
            Ok(manifest) => manifest,
            Err(Error::Empty) => return Ok(None),
            Err(error @ Error::Store { .. }) => return Err(error.into()),
            Err(_) if flags.force => return Ok(None),
            Err(error) => {
                bail!("the namespace's `current` cannot be used, and only --force replaces it: {error}")
            }
        };
        if live.generation != candidate.generation {
            self.compare(&live, candidate, flags)?;
        }
        Ok(Some(live))
    }

    /// Makes the comparisons with the live generation that the flags do not override.
    fn compare(&self, live: &Manifest, candidate: &Candidate, flags: Flags) -> Result<()> {
        if !flags.force {
            let catalog = block_on(Catalog::fetch(&self.store(), live.generation))
                .context("cannot compare with the live snapshot; --force publishes anyway")?;
            regression::check(&catalog, &candidate.catalog, crate::input::now())?;
        }
        if !flags.consent.allow_more_personal_data {
            candidate.disclosure.check_against_live(&self.store(), live)?;
        }
        Ok(())
    }

    fn upload(&self, directory: &Directory, blocks: &[MissingBlock]) -> Result<()> {
        let progress =
            terminal::byte_progress("Uploading", Some(blocks.iter().map(|block| block.bytes).sum()));
        let (mut batch, mut bytes) = (Vec::new(), 0);
        for (at, &MissingBlock { id, bytes: size }) in blocks.iter().enumerate() {
            batch.push(KeyValue::new(id.to_string(), &directory.read(id)?));
            bytes += size;
            if batch.len() == BATCH_KEYS || bytes >= BATCH_BYTES || at + 1 == blocks.len() {
                self.namespace.put(&std::mem::take(&mut batch))?;
                progress.inc(std::mem::take(&mut bytes));
            }
        }
        Ok(())
    }
}

/// Describes the writes, the bytes and the list price of a publish that uploads this much.
pub(super) fn cost(blocks: usize, bytes: u64) -> String {
    let writes = blocks + OTHER_WRITES;
    let (once, monthly) = (writes as f64 * DOLLARS_PER_WRITE, bytes as f64 * DOLLARS_PER_BYTE_MONTH);
    format!("{writes} writes, {bytes} bytes, cost ${once:.4} and ${monthly:.4} a month")
}
