//! Generations in a KV namespace: publishing one, going back, and deleting what none uses.

mod claims;
mod namespace;
mod prune;
mod rest;
mod rollback;
mod upload;
mod wrangler;

pub use upload::Flags;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use rdap_edge::snapshot::{Error, MANIFEST_KEY, Manifest};

use self::namespace::{Namespace, Pair};
use self::rest::Rest;
use self::wrangler::{Configuration, Local};
use crate::store::walk::now;

/// How many generations the manifest keeps behind the live one.
const PREVIOUS_KEPT: usize = 2;

/// Which namespace to work on.
pub struct Location {
    pub namespace_id: Option<String>,
    pub wrangler_config: PathBuf,
    pub local: bool,
    pub persist_to: Option<PathBuf>,
    /// How long KV takes to show a write everywhere.
    pub propagation: Duration,
}

pub struct Target {
    namespace: Box<dyn Namespace>,
    propagation: Duration,
}

impl Target {
    pub fn open(location: Location) -> Result<Target> {
        let path = location.wrangler_config;
        if location.local {
            let namespace = Box::new(Local { configuration: path, persist_to: location.persist_to });
            return Ok(Target { namespace, propagation: Duration::ZERO });
        }
        let configuration =
            Configuration::load(&path).with_context(|| format!("cannot use {}", path.display()))?;
        let id = location.namespace_id.as_deref().or(configuration.namespace_id()).with_context(|| {
            format!(
                "no namespace is named: pass --namespace-id, or give RDAP_DATA an id in {}",
                path.display()
            )
        })?;
        let namespace = Box::new(Rest::new(id, configuration.account_id.clone())?);
        Ok(Target { namespace, propagation: location.propagation })
    }

    fn store(&self) -> &dyn Namespace {
        &*self.namespace
    }

    fn manifest(&self) -> Result<Manifest, Error> {
        now(Manifest::fetch(&self.store()))
    }

    /// First claims the generation that goes, since some locations will serve it for a while yet.
    fn switch(&self, from: Option<&Manifest>, to: &Manifest) -> Result<()> {
        if let Some(from) = from.filter(|from| from.generation != to.generation) {
            self.claim(from.generation, false)?;
        }
        self.namespace.put(&[Pair::new(MANIFEST_KEY.into(), &to.encode())])
    }
}
