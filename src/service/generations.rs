//! Which generations are published, and their catalogs.
//!
//! Only finished values are kept here. A Worker's requests must not share a pending read.

use std::mem::replace;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::host::Host;
use super::metered::Metered;
use crate::snapshot::{BlockId, Catalog, Error, Manifest, Store};

/// The live generation and one to fall back on, and one more across a change of manifest.
const OPEN_CATALOGS: usize = 3;
/// How long past its refresh a manifest serves while no newer one can be read. It may name data
/// that has been withdrawn since.
const GRACE_MS: u64 = 300_000;
/// How long past its refresh, at most, a manifest serves while the next is read. An isolate that
/// had no request for longer waits for it.
const MOST_OVERDUE_MS: u64 = 10_000;

pub(super) struct Generation {
    pub id: BlockId,
    pub catalog: Catalog,
}

#[derive(Clone, Copy)]
pub(super) struct Published {
    pub live: BlockId,
    /// It may stand in while the live one's blocks are late.
    pub previous: Option<BlockId>,
}

#[derive(Default)]
pub(super) struct Generations(Mutex<State>);

#[derive(Default)]
struct State {
    /// `None` until a manifest is read.
    published: Option<Published>,
    /// All generations that a rollback could return to.
    behind: Vec<BlockId>,
    /// When the manifest was last seen to, and when the last read that succeeded began.
    checked_ms: u64,
    confirmed_ms: u64,
    /// The `checked_ms` after which the host was asked for a refresh. It is asked once.
    asked_after_ms: Option<u64>,
    /// Reads are numbered, so that a slow one does not undo a later one.
    reads_begun: u64,
    followed_read: u64,
    /// Most recently opened last.
    open: Vec<Arc<Generation>>,
}

/// A read of the manifest. If it is dropped, the manifest is as old as it was before.
struct Refresh<'a> {
    generations: &'a Generations,
    number: u64,
    /// `None` if there is nothing to undo.
    checked_before: Option<u64>,
}

impl Drop for Refresh<'_> {
    fn drop(&mut self) {
        if let Some(before) = self.checked_before {
            self.generations.lock().checked_ms = before;
        }
    }
}

impl Generations {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn published<H: Host>(
        &self,
        store: &Metered<'_, H>,
        refresh_ms: u64,
        must_refresh: bool,
    ) -> Result<Published, Error> {
        let now = store.host.now_ms();
        let known = |state: &State| {
            state.published.filter(|_| now.abs_diff(state.confirmed_ms) < refresh_ms.saturating_add(GRACE_MS))
        };
        let mut refresh = {
            let mut state = self.lock();
            let age = now.abs_diff(state.checked_ms);
            let usable =
                known(&state).filter(|_| age < refresh_ms.saturating_add(refresh_ms.min(MOST_OVERDUE_MS)));
            if let Some(usable) = usable.filter(|_| !must_refresh) {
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
            Refresh { generations: self, number: state.reads_begun, checked_before }
        };
        let read = Manifest::fetch(store).await;
        let was_awaited = refresh.checked_before.take().is_none();
        let mut state = self.lock();
        if let Some(newer) = state.published.filter(|_| state.followed_read > refresh.number) {
            return Ok(newer);
        }
        if was_awaited {
            state.checked_ms = store.host.now_ms();
        }
        match read {
            Ok(manifest) => {
                (state.confirmed_ms, state.followed_read) = (now, refresh.number);
                Ok(state.follow(&manifest))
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

    pub async fn open(&self, store: &impl Store, id: BlockId) -> Result<Arc<Generation>, Error> {
        if let Some(generation) = self.lock().opened(id) {
            return Ok(generation);
        }
        let catalog = Catalog::fetch(store, id).await?;
        let mut state = self.lock();
        Ok(state.opened(id).unwrap_or_else(|| state.keep_open(Generation { id, catalog })))
    }
}

impl State {
    fn follow(&mut self, manifest: &Manifest) -> Published {
        let live = manifest.generation;
        if self.opened(live).is_none()
            && let Some(catalog) = manifest.carried_catalog()
        {
            self.keep_open(Generation { id: live, catalog });
        }
        // A build's manifest names no previous generation, so the last one seen serves as that.
        // But not after a rollback, which returns to a generation that is known.
        let last_seen = match self.published {
            _ if manifest.is_alone => None,
            Some(known) if known.live == live => known.previous,
            Some(known) if !self.behind.contains(&live) => Some(known.live),
            _ => None,
        };
        let previous = manifest.previous.first().copied().or(last_seen);
        self.behind = manifest.previous.iter().copied().chain(previous).collect();
        *self.published.insert(Published { live, previous })
    }

    fn opened(&self, id: BlockId) -> Option<Arc<Generation>> {
        self.open.iter().find(|generation| generation.id == id).cloned()
    }

    fn keep_open(&mut self, generation: Generation) -> Arc<Generation> {
        if self.open.len() == OPEN_CATALOGS {
            self.open.remove(0);
        }
        let generation = Arc::new(generation);
        self.open.push(generation.clone());
        generation
    }
}
