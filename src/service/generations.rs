//! Which generations are published, and their catalogs.
//!
//! Only finished values are kept here. A Worker's requests must not share a pending read.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::host::Host;
use crate::snapshot::{BlockId, Catalog, Error, Manifest, Store};

/// The live generation and one to fall back on, and one more across a change of manifest.
const OPEN_CATALOGS: usize = 3;

pub(super) struct Generation {
    pub id: BlockId,
    pub catalog: Catalog,
}

#[derive(Default)]
pub(super) struct Generations(Mutex<State>);

#[derive(Default)]
struct State {
    /// The live generation, then those to fall back on. Empty until a manifest is read.
    ids: Vec<BlockId>,
    checked_ms: u64,
    /// Most recently opened last.
    open: Vec<Arc<Generation>>,
}

impl Generations {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The generations to try, in order.
    pub async fn candidates<H: Host>(
        &self,
        store: &Metered<'_, H>,
        refresh_ms: u64,
        must_refresh: bool,
    ) -> Result<Vec<BlockId>, Error> {
        let now = store.host.now_ms();
        {
            let mut state = self.lock();
            if !state.ids.is_empty() && !must_refresh && now.abs_diff(state.checked_ms) < refresh_ms {
                return Ok(state.ids.clone());
            }
            // Requests that arrive during the read carry on with what is known.
            state.checked_ms = now;
        }
        let read = Manifest::fetch(store).await;
        let mut state = self.lock();
        match read {
            Ok(manifest) => {
                if state.opened(manifest.generation).is_none()
                    && let Some(catalog) = manifest.carried_catalog()
                {
                    state.keep_open(Generation { id: manifest.generation, catalog });
                }
                // A build's manifest names no previous generation, so the last one seen serves as that.
                // But not after a rollback, which returns to a generation that is known.
                let fallback = match state.ids.iter().position(|&id| id == manifest.generation) {
                    _ if !manifest.previous.is_empty() => None,
                    Some(at) => state.ids.get(at + 1).copied(),
                    None => state.ids.first().copied(),
                };
                state.ids = manifest.generations().take(OPEN_CATALOGS).chain(fallback).collect();
            }
            // One failed read is no reason to stop serving.
            Err(Error::Store { .. } | Error::DamagedManifest | Error::Empty) if !state.ids.is_empty() => {}
            Err(error) => {
                state.ids.clear();
                return Err(error);
            }
        }
        Ok(state.ids.clone())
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

/// A host's store that counts one request's reads.
pub(super) struct Metered<'a, H> {
    pub host: &'a H,
    reads: Cell<u32>,
}

impl<'a, H> Metered<'a, H> {
    pub fn new(host: &'a H) -> Self {
        Metered { host, reads: Cell::new(0) }
    }

    pub fn reads(&self) -> u32 {
        self.reads.get()
    }
}

impl<H: Store> Store for Metered<'_, H> {
    async fn get(&self, key: &str) -> std::io::Result<Option<Vec<u8>>> {
        self.reads.set(self.reads.get().saturating_add(1));
        self.host.get(key).await
    }
}
