//! The namespace that a command works on, and its manifest.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use rdap_edge::snapshot::{Error, Manifest};

use super::namespace::Namespace;
use super::rest::Rest;
use super::wrangler::{Configuration, Local};
use crate::store::walk::now;

/// How many generations the manifest keeps behind the live one.
pub(super) const PREVIOUS_KEPT: usize = 2;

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
    pub(super) namespace: Box<dyn Namespace>,
    pub(super) propagation: Duration,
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

    pub(super) fn store(&self) -> &dyn Namespace {
        &*self.namespace
    }

    pub(super) fn manifest(&self) -> Result<Manifest, Error> {
        now(Manifest::fetch(&self.store()))
    }
}
