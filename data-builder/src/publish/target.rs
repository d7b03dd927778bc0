//! The namespace that a command works on, and its manifest.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rdap_edge::snapshot::{Error, MANIFEST_KEY, Manifest};

use super::api::Api;
use super::namespace::Namespace;
use super::rest::Rest;
use super::wrangler::{Configuration, Local};
use crate::store::walk::block_on;
use crate::terminal;

/// How many generations the manifest keeps behind the live one.
pub(super) const PREVIOUS_KEPT: usize = 2;
/// Of a prune, unless `--wait` is long. A key that states no lease has this one.
pub(super) const USUAL_LEASE: Duration = Duration::from_secs(600);

/// How long one call to the API may take.
pub(super) fn longest_call(lease: Duration) -> Duration {
    lease / 5
}

/// Which namespace to work on.
pub struct Location {
    pub namespace_id: Option<String>,
    pub wrangler_config: PathBuf,
    pub local: bool,
    pub persist_to: Option<PathBuf>,
    /// How long KV takes to show a write everywhere.
    pub propagation: Duration,
    /// In place of the one that suits `propagation`.
    pub lease: Option<Duration>,
}

pub struct Target {
    pub(super) namespace: Box<dyn Namespace>,
    pub(super) propagation: Duration,
    pub(super) lease: Duration,
    opened: Instant,
}

impl Target {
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

    pub(super) fn store(&self) -> &dyn Namespace {
        &*self.namespace
    }

    pub(super) fn manifest(&self) -> Result<Manifest, Error> {
        block_on(Manifest::fetch(&self.store()))
    }

    /// Waits until what was written can be seen everywhere.
    pub(super) fn let_writes_spread(&self) {
        wait(self.propagation, "to spread the writes");
    }

    /// Until then, a read may lag what the command before this one wrote, here or on another machine.
    fn time_to_settle(&self) -> Duration {
        self.propagation.saturating_sub(self.opened.elapsed())
    }

    /// Waits until reads show what every earlier command did.
    pub(super) fn settle(&self) -> Result<()> {
        if !self.time_to_settle().is_zero() {
            // A wrong token or namespace should be told before the wait.
            self.namespace.get(MANIFEST_KEY)?;
            wait(self.time_to_settle(), "to show what earlier commands wrote");
        }
        Ok(())
    }

    /// Takes a look at once. If it fails or `is_final`, it may rest on a late read, and is taken again.
    pub(super) fn look<T>(&self, look: impl Fn() -> Result<T>, is_final: impl Fn(&T) -> bool) -> Result<T> {
        if !self.time_to_settle().is_zero() {
            match look() {
                Ok(seen) if !is_final(&seen) => return Ok(seen),
                _ => self.settle()?,
            }
        }
        look()
    }
}

fn wait(time: Duration, purpose: &str) {
    if !time.is_zero() {
        terminal::say(format!("Waiting {:.0} s for KV {purpose}.", time.as_secs_f64()));
        std::thread::sleep(time);
    }
}
