//! The namespace that a command works on, with the reads and waits that all commands share.
//!
//! [`Target::open`] turns the command line's [`Location`] into a [`Target`]. There are two waits for KV's
//! lag: one until this command's writes show everywhere, and one until this command's reads show what earlier
//! commands wrote.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rdap_edge::snapshot::{BlockId, Error, MANIFEST_KEY, Manifest};

use super::api::Api;
use super::namespace::Namespace;
use super::rest::Rest;
use super::wrangler::{Configuration, Local};
use crate::store::walk::{Blocks, block_on};
use crate::terminal;

/// How many generations the manifest keeps behind the live one.
pub(super) const PREVIOUS_KEPT: usize = 2;
/// How long a lease holds, unless `--wait` is over a minute. It also applies to a lease's key that states no
/// duration.
pub(super) const USUAL_LEASE: Duration = Duration::from_secs(600);

/// Returns how long one call to the API may take. That is a fraction of the lease, so that a delete fits
/// within it.
pub(super) fn longest_call(lease: Duration) -> Duration {
    lease / 5
}

/// The options that say which namespace to work on, and how long to wait for it.
pub struct Location {
    /// The namespace's id. `None` leaves it to wrangler's configuration, and then to the account.
    pub namespace_id: Option<String>,
    /// The path of `wrangler.toml`, which need not exist if the id is given.
    pub wrangler_config: PathBuf,
    /// Whether to use the namespace of `wrangler dev`, which has no lag.
    pub local: bool,
    /// The directory of the local namespace, if it is not wrangler's default.
    pub persist_to: Option<PathBuf>,
    /// How long KV takes to show a write everywhere. This is `--wait`.
    pub propagation: Duration,
    /// A duration for leases, in place of the one that suits `propagation`. Tests set it.
    pub lease: Option<Duration>,
}

/// An open namespace, with the timings that make it safe to change.
pub struct Target {
    /// The connection to KV.
    pub(super) namespace: Box<dyn Namespace>,
    /// How long KV takes to show a write everywhere.
    pub(super) propagation: Duration,
    /// How long this command's lease holds after each renewal.
    pub(super) lease: Duration,
    /// When this command started. Earlier commands had ended by then.
    opened: Instant,
}

impl Target {
    /// Finds the namespace: by the given id, the id in wrangler's configuration, the deployed Worker's
    /// binding or its title, in that order. It never creates one.
    pub fn open(location: Location) -> Result<Target> {
        let (path, opened) = (location.wrangler_config, Instant::now());
        let lease = location.lease.unwrap_or(USUAL_LEASE.max(location.propagation * 10));
        if location.local {
            let namespace = Box::new(Local { configuration: path, persist_to: location.persist_to });
            return Ok(Target { namespace, propagation: Duration::ZERO, lease, opened });
        }
        let configuration =
            Configuration::load(&path).with_context(|| format!("cannot use {}", path.display()))?;
        let unnamed = || {
            format!(
                "no namespace is named: pass --namespace-id, or give RDAP_DATA an id in {}",
                path.display()
            )
        };
        let api = || Api::new(configuration.account_id.clone(), longest_call(lease));
        let id = match location.namespace_id.as_deref().or(configuration.namespace_id()) {
            Some(id) => id.to_owned(),
            None => {
                let worker = configuration.worker().with_context(unnamed)?;
                let found = api()?.find_namespace(worker)?;
                found.with_context(|| format!("{}, or run `rdap-edge deploy` to make one", unnamed()))?
            }
        };
        let namespace = Box::new(Rest::new(api()?, &id)?);
        Ok(Target { namespace, propagation: location.propagation, lease, opened })
    }

    /// Returns the namespace as a store that the engine can read blocks from.
    pub(super) fn store(&self) -> &dyn Namespace {
        &*self.namespace
    }

    /// Reads the manifest. The answer may be out of date by up to `propagation`.
    pub(super) fn manifest(&self) -> Result<Manifest, Error> {
        block_on(Manifest::fetch(&self.store()))
    }

    /// Returns the names of all blocks that the namespace lists.
    pub(super) fn stored_blocks(&self) -> Result<BTreeSet<BlockId>> {
        let keys = self.namespace.list(BlockId::PREFIX)?;
        Ok(keys.iter().filter_map(|key| BlockId::from_key(&key.name)).collect())
    }

    /// Returns the blocks of a generation, and fails unless the namespace lists all of them.
    pub(super) fn whole_generation(&self, generation: BlockId) -> Result<Blocks> {
        let mut needed = Blocks::default();
        needed.add_generation(&self.store(), generation)?;
        if let Some(missing) = needed.ids.difference(&self.stored_blocks()?).next() {
            bail!("block {missing} is missing");
        }
        Ok(needed)
    }

    /// Waits until what was written can be seen everywhere.
    pub(super) fn let_writes_spread(&self) {
        wait(self.propagation, "to spread the writes");
    }

    /// Returns for how much longer a read may miss what an earlier command wrote, here or on another machine.
    fn remaining_lag(&self) -> Duration {
        self.propagation.saturating_sub(self.opened.elapsed())
    }

    /// Waits until reads show what every earlier command did.
    pub(super) fn wait_for_earlier_writes(&self) -> Result<()> {
        if !self.remaining_lag().is_zero() {
            // A wrong token or namespace should be reported before the wait.
            self.namespace.get(MANIFEST_KEY)?;
            wait(self.remaining_lag(), "to show what earlier commands wrote");
        }
        Ok(())
    }

    /// Calls `read` without waiting for earlier commands' writes, so that slow work can start at once. The
    /// caller must check the result again before it changes the manifest.
    ///
    /// An error, or a result for which `ends_command` is true, would get no such check, and may come from a
    /// stale read. In those cases this waits, and reads again.
    pub(super) fn read_early<T>(
        &self,
        read: impl Fn() -> Result<T>,
        ends_command: impl Fn(&T) -> bool,
    ) -> Result<T> {
        if !self.remaining_lag().is_zero() {
            match read() {
                Ok(seen) if !ends_command(&seen) => return Ok(seen),
                _ => self.wait_for_earlier_writes()?,
            }
        }
        read()
    }
}

fn wait(time: Duration, purpose: &str) {
    if !time.is_zero() {
        terminal::say(format!("Waiting {:.0} s for KV {purpose}.", time.as_secs_f64()));
        std::thread::sleep(time);
    }
}
