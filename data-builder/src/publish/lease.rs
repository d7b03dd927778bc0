//! The lease by which a prune or purge holds off publishes while it deletes.
//!
//! A publish goes ahead once a lease is gone or has expired, and then trusts a listing of the blocks. So
//! every delete must show everywhere before either happens. Before each call, a [`Lease`] checks that this
//! sum is within its duration (the figures are the defaults, for a lease of 600 s):
//!
//! | Part | At most |
//! | --- | --- |
//! | The time since the last renewal | What is left, 360 s. A call after 60 s renews the lease first. |
//! | The call | 120 s |
//! | KV's lag | 60 s |
//! | The difference between two machines' clocks | 60 s |
//!
//! Before it removes its key, it also waits for any call that may still be running, and for KV's lag.

use std::cell::Cell;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow, ensure};

use super::namespace::{CallGuard, KeyValue, ListedKey, Unguarded};
use super::target::{Target, USUAL_LEASE, longest_call};
use crate::terminal;

/// The start of the key of a prune's lease. A random number follows it.
pub const PRUNING: &str = "rdap-edge-pruning-";
/// The start of the key of a purge's lease. It extends [`PRUNING`], so whatever waits for prunes waits for
/// purges too.
pub const PURGING: &str = "rdap-edge-pruning-all-";

/// Returns whether a lease's key has not expired. The command that let one expire counts as dead.
pub fn is_held(key: &ListedKey) -> bool {
    key.is_younger_than(key.lease().unwrap_or(USUAL_LEASE))
}

/// A time on both clocks, since neither is enough to tell that a lease has expired.
#[derive(Clone, Copy)]
struct Moment {
    /// This clock stands still while the machine sleeps.
    monotonic: Instant,
    /// This clock can be set back.
    wall: SystemTime,
}

impl Moment {
    fn now() -> Moment {
        Moment { monotonic: Instant::now(), wall: SystemTime::now() }
    }

    fn elapsed(self) -> Duration {
        self.monotonic.elapsed().max(self.wall.elapsed().unwrap_or_default())
    }
}

/// A lease that this command holds. It is the [`CallGuard`] of the command's deletes.
pub struct Lease<'a> {
    target: &'a Target,
    key: String,
    /// When the last successful write of the key started, which is no later than the date that others see.
    renewed: Cell<Moment>,
    /// When the last delete call started.
    last_call: Cell<Option<Instant>>,
    /// When the last delete call that got no clear answer started.
    last_doubtful_call: Cell<Option<Instant>>,
}

impl Target {
    /// Takes a lease whose key starts with `prefix`, waits until every other command can see it, and runs
    /// `work`. The lease is released even if `work` fails.
    pub(super) fn under_lease<T>(&self, prefix: &str, work: impl FnOnce(&Lease) -> Result<T>) -> Result<T> {
        let lease = Lease {
            target: self,
            key: format!("{prefix}{:016x}", getrandom::u64().map_err(|error| anyhow!("{error}"))?),
            renewed: Cell::new(Moment::now()),
            last_call: Cell::new(None),
            last_doubtful_call: Cell::new(None),
        };
        lease.write()?;
        self.let_writes_spread();
        let outcome = work(&lease);
        let released = lease.release();
        outcome.and_then(|done| released.map(|()| done))
    }

    /// Waits until every lease whose key starts with `prefix` is released or has expired.
    pub(super) fn wait_for_leases(&self, prefix: &str) -> Result<()> {
        let mut has_waited = false;
        while self.namespace.list(prefix)?.iter().any(is_held) {
            if !std::mem::replace(&mut has_waited, true) {
                terminal::say(
                    "Waiting for a prune or purge to end. One that was killed holds on for ten minutes.",
                );
            }
            std::thread::sleep((self.propagation / 10).max(Duration::from_millis(100)));
        }
        Ok(())
    }
}

impl Lease<'_> {
    fn write(&self) -> Result<()> {
        self.target.namespace.put(&[KeyValue::new(self.key.clone(), b"1").leased(self.target.lease)])
    }

    /// Fails unless a call that starts now and takes this long would show everywhere before the lease
    /// expires.
    fn ensure_time_for(&self, call: Duration) -> Result<()> {
        let Target { lease, propagation, .. } = *self.target;
        let clock_difference = lease / 10;
        ensure!(
            self.renewed.get().elapsed() + call + propagation + clock_difference <= lease,
            "this ran too slowly to be safe, and stopped: run it again"
        );
        Ok(())
    }

    /// Extends the lease. Fails if another command may have seen it expire before the new date reached it.
    pub fn renew(&self) -> Result<()> {
        // A lease that has lapsed cannot be taken up again: a publish may have gone through.
        self.ensure_time_for(Duration::ZERO)?;
        let started = Moment::now();
        self.write()?;
        self.ensure_time_for(Duration::ZERO)?;
        self.renewed.set(started);
        Ok(())
    }

    /// Removes the key once all deletes show everywhere. A publish that was waiting must not see a block
    /// listed that is deleted, or about to be.
    fn release(self) -> Result<()> {
        if let Some(started) = self.last_doubtful_call.get() {
            terminal::say("Waiting for a delete that got no answer, and may still be running.");
            std::thread::sleep(longest_call(self.target.lease).saturating_sub(started.elapsed()));
        }
        if self.last_call.get().is_some() {
            self.target.let_writes_spread();
        }
        self.target.namespace.delete(&[self.key], &Unguarded)
    }
}

impl CallGuard for Lease<'_> {
    fn before_call(&self) -> Result<()> {
        if self.renewed.get().elapsed() > self.target.lease / 10 {
            self.renew()?;
        }
        self.ensure_time_for(longest_call(self.target.lease))?;
        self.last_call.set(Some(Instant::now()));
        Ok(())
    }

    fn call_is_in_doubt(&self) {
        self.last_doubtful_call.set(self.last_call.get());
    }
}
