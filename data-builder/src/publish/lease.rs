//! The key by which a prune holds publishes off, and the time that its deletes must keep to.

use std::cell::Cell;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow, ensure};

use super::namespace::{Listed, PrefixOrigin, Unwatched, Watch};
use super::target::{Target, USUAL_LEASE, longest_call};
use crate::terminal;

/// Then a random number.
pub const PRUNING: &str = "rdap-edge-pruning-";
/// The key of a prune that drops the previous generations too.
pub const PURGING: &str = "rdap-edge-pruning-all-";

/// After a lease without renewal, a prune counts as dead.
pub fn is_held(key: &Listed) -> bool {
    key.is_younger_than(key.lease().unwrap_or(USUAL_LEASE))
}

/// On both clocks: one stands still while the machine sleeps, and the other can be set back.
#[derive(Clone, Copy)]
struct Moment(Instant, SystemTime);

impl Moment {
    fn now() -> Moment {
        Moment(Instant::now(), SystemTime::now())
    }

    fn elapsed(self) -> Duration {
        self.0.elapsed().max(self.1.elapsed().unwrap_or_default())
    }
}

pub struct Lease<'a> {
    target: &'a Target,
    key: String,
    renewed: Cell<Moment>,
    last_call: Cell<Option<Instant>>,
    last_doubtful_call: Cell<Option<Instant>>,
}

impl Target {
    /// Does some deleting once every other command can see that it is under way.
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

    /// Waits until no key with this prefix is held.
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
        self.target.namespace.put(&[PrefixOrigin::new(self.key.clone(), b"1").leased(self.target.lease)])
    }

    /// Fails unless what ends this long from now is seen everywhere while the lease holds.
    fn ensure_time_for(&self, call: Duration) -> Result<()> {
        let Target { lease, propagation, .. } = *self.target;
        let clock_difference = lease / 10;
        ensure!(
            self.renewed.get().elapsed() + call + propagation + clock_difference <= lease,
            "this ran too slowly to be safe, and stopped: run it again"
        );
        Ok(())
    }

    pub fn renew(&self) -> Result<()> {
        // A lease that has lapsed cannot be taken up again: a publish may have gone through.
        self.ensure_time_for(Duration::ZERO)?;
        let started = Moment::now();
        self.write()?;
        self.ensure_time_for(Duration::ZERO)?;
        self.renewed.set(started);
        Ok(())
    }

    /// A publish that was waiting must not see a block listed that is deleted, or about to be.
    fn release(self) -> Result<()> {
        if let Some(started) = self.last_doubtful_call.get() {
            terminal::say("Waiting for a delete that got no answer, and may still be running.");
            std::thread::sleep(longest_call(self.target.lease).saturating_sub(started.elapsed()));
        }
        if self.last_call.get().is_some() {
            self.target.let_writes_spread();
        }
        self.target.namespace.delete(&[self.key], &Unwatched)
    }
}

impl Watch for Lease<'_> {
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
