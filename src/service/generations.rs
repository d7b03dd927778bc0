//! Keeps track of which generations are published, and of their catalogs.
//!
//! The manifest names the live generation, and is read again as it ages. With the default refresh interval
//! of 20 seconds, a request does this:
//!
//! - Up to 20 seconds after the last check, it uses the known manifest.
//! - From 20 to 30 seconds, it uses the known manifest and has the host refresh it in the background. If the
//!   host cannot, this one request reads the manifest, while the others go on with the known one.
//! - After that, it reads the manifest and waits, as does every other request until one read has ended.
//!
//! If a read fails, the known manifest serves on for a grace period. Within that period, a request also stops
//! waiting for a read that the host finds overdue, and leaves the manifest to a refresh in the background.
//!
//! Only finished values are kept here, because a Worker's requests must not share a pending read. Several
//! reads of the manifest may therefore overlap, and they are numbered so that a slow one does not undo a
//! later one.

use std::mem::replace;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use futures_util::future::{Either, select};

use super::host::Host;
use super::metered::Metered;
use crate::snapshot::{BlockId, Catalog, Error, MANIFEST_KEY, Manifest, Store};

/// How many catalogs are kept: the live one, one to fall back on, and one more across a change of manifest.
const OPEN_CATALOGS: usize = 3;
/// How long past its refresh a manifest serves while no newer one can be read. This is limited because
/// the manifest may name data that has been withdrawn since.
const GRACE_MS: u64 = 300_000;
/// How long past its refresh, at most, a manifest serves while the next is read. An isolate that
/// had no request for longer waits for the read.
const MAX_OVERDUE_MS: u64 = 10_000;

/// A generation whose catalog has been read.
pub(super) struct Generation {
    /// The name of the catalog's block, which is also the generation's.
    pub id: BlockId,
    /// The decoded catalog.
    pub catalog: Catalog,
}

/// The generations that requests may be answered from.
#[derive(Clone, Copy)]
pub(super) struct Published {
    /// The generation that the manifest names.
    pub live: BlockId,
    /// The generation to fall back to while the live one's blocks are late, if there is one.
    pub previous: Option<BlockId>,
}

/// When [`Generations::published`] reads the manifest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ManifestRead {
    /// Only if the known one is too old.
    IfDue,
    /// However recent the known one is.
    Now,
    /// However recent the known one is, and however long the read takes, since no client is waiting.
    Background,
}

/// What a service knows of the published generations.
#[derive(Default)]
pub(super) struct Generations {
    /// The state, which is never locked across an `await`.
    state: Mutex<State>,
}

/// The contents of [`Generations`]. Times are on the host's clock.
#[derive(Default)]
struct State {
    /// What the last manifest said. It is `None` before the first, and after one of an unknown format.
    published: Option<Published>,
    /// All generations that a rollback could return to.
    rollback_targets: Vec<BlockId>,
    /// When the manifest was last checked, successfully or not. The refresh interval counts from here.
    checked_ms: u64,
    /// When the last successful read began. The grace period depends on this.
    confirmed_ms: u64,
    /// The value of `checked_ms` when the host was last asked to refresh, so that it is asked only once.
    asked_after_ms: Option<u64>,
    /// How many reads of the manifest have begun, which is also the number of the latest.
    reads_begun: u64,
    /// The number of the read that `published` comes from.
    applied_read: u64,
    /// The generations whose catalogs are kept, the most recently opened last.
    open: Vec<Arc<Generation>>,
}

/// A read of the manifest that is under way. If its request is dropped, this restores `checked_ms`, so that
/// the next request reads the manifest instead.
struct PendingRead<'a> {
    /// The state to restore.
    generations: &'a Generations,
    /// The read's position among all reads of the manifest.
    number: u64,
    /// The value of `checked_ms` that the read replaced, or `None` if there is nothing to undo.
    checked_before: Option<u64>,
}

impl Drop for PendingRead<'_> {
    fn drop(&mut self) {
        if let Some(before) = self.checked_before {
            self.generations.lock().checked_ms = before;
        }
    }
}

impl Generations {
    /// Locks the state, even if another thread panicked while it held it.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the published generations, reading the manifest if need be.
    ///
    /// If the manifest is unreadable, damaged or absent, this fails only when the known one is past its
    /// grace period. One of an unknown format fails at once, and the known one is forgotten.
    pub async fn published<H: Host>(
        &self,
        store: &Metered<'_, H>,
        refresh_ms: u64,
        when: ManifestRead,
    ) -> Result<Published, Error> {
        let now = store.host.now_ms();
        let known = |state: &State| {
            state.published.filter(|_| now.abs_diff(state.confirmed_ms) < refresh_ms.saturating_add(GRACE_MS))
        };
        let fallback;
        let mut pending = {
            let mut state = self.lock();
            fallback = known(&state).filter(|_| when != ManifestRead::Background);
            let age = now.abs_diff(state.checked_ms);
            let usable =
                known(&state).filter(|_| age < refresh_ms.saturating_add(refresh_ms.min(MAX_OVERDUE_MS)));
            if let Some(usable) = usable.filter(|_| when == ManifestRead::IfDue) {
                if age < refresh_ms || state.asked_after_ms == Some(state.checked_ms) {
                    return Ok(usable);
                }
                if store.host.refreshes_later() {
                    state.asked_after_ms = Some(state.checked_ms);
                    return Ok(usable);
                }
            }
            state.reads_begun += 1;
            // Requests that arrive during the read carry on with what is known, unless that is too old.
            let checked_before = usable.map(|_| replace(&mut state.checked_ms, now));
            PendingRead { generations: self, number: state.reads_begun, checked_before }
        };
        let read = read_manifest(store, fallback).await;
        let had_no_usable = pending.checked_before.take().is_none();
        let mut state = self.lock();
        if let Some(newer) = state.published.filter(|_| state.applied_read > pending.number) {
            return Ok(newer);
        }
        if had_no_usable {
            state.checked_ms = store.host.now_ms();
        }
        match read {
            Ok(Fetched::Overdue(fallback)) => {
                store.host.refreshes_later();
                Ok(state.published.unwrap_or(fallback))
            }
            Ok(Fetched::Manifest(manifest)) => {
                (state.confirmed_ms, state.applied_read) = (now, pending.number);
                Ok(state.apply(&manifest))
            }
            Err(error @ (Error::Store { .. } | Error::DamagedManifest | Error::Empty)) => {
                known(&state).ok_or(error)
            }
            Err(error) => {
                state.published = None;
                Err(error)
            }
        }
    }

    /// Returns a generation with its catalog, which is read unless it is open already.
    pub async fn open(&self, store: &impl Store, id: BlockId) -> Result<Arc<Generation>, Error> {
        if let Some(generation) = self.lock().opened(id) {
            return Ok(generation);
        }
        let catalog = Catalog::fetch(store, id).await?;
        let mut state = self.lock();
        // Another request may have opened it during the read.
        Ok(state.opened(id).unwrap_or_else(|| state.keep_open(Generation { id, catalog })))
    }
}

/// What [`read_manifest`] gives if it does not fail.
enum Fetched {
    /// The store answered.
    Manifest(Manifest),
    /// The read was given up in favour of the generations that were known before it.
    Overdue(Published),
}

/// Reads the manifest. If there is a `fallback`, this gives up when the host finds the read overdue.
async fn read_manifest<H: Host>(
    store: &Metered<'_, H>,
    fallback: Option<Published>,
) -> Result<Fetched, Error> {
    let overdue = async {
        let Some(fallback) = fallback else { return std::future::pending().await };
        store.host.until_overdue(MANIFEST_KEY).await;
        fallback
    };
    // The host is asked first, so that no read starts if the manifest is overdue already.
    match select(pin!(overdue), pin!(Manifest::fetch(store))).await {
        Either::Left((fallback, _)) => Ok(Fetched::Overdue(fallback)),
        Either::Right((read, _)) => read.map(Fetched::Manifest),
    }
}

impl State {
    /// Adopts a manifest, and opens the copy of the live catalog that it may carry.
    fn apply(&mut self, manifest: &Manifest) -> Published {
        let live = manifest.generation;
        if self.opened(live).is_none()
            && let Some(catalog) = manifest.embedded_catalog()
        {
            self.keep_open(Generation { id: live, catalog });
        }
        // A build's manifest names no previous generation, so the last one seen serves as that.
        // But not after a rollback, which returns to a generation that is known.
        let last_seen = match self.published {
            _ if manifest.is_alone => None,
            Some(known) if known.live == live => known.previous,
            Some(known) if !self.rollback_targets.contains(&live) => Some(known.live),
            _ => None,
        };
        let previous = manifest.previous.first().copied().or(last_seen);
        self.rollback_targets = manifest.previous.iter().copied().chain(previous).collect();
        *self.published.insert(Published { live, previous })
    }

    /// Finds a generation among the open ones.
    fn opened(&self, id: BlockId) -> Option<Arc<Generation>> {
        self.open.iter().find(|generation| generation.id == id).cloned()
    }

    /// Adds a generation to the open ones, in place of the earliest if they are too many.
    fn keep_open(&mut self, generation: Generation) -> Arc<Generation> {
        if self.open.len() == OPEN_CATALOGS {
            self.open.remove(0);
        }
        let generation = Arc::new(generation);
        self.open.push(generation.clone());
        generation
    }
}
