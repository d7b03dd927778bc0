//! What this command needs of wrangler, Cloudflare's own tool: its [`Configuration`], a way to run it, and
//! the [`Local`] namespace that `wrangler dev` reads.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::namespace::{CallGuard, KeyValue, ListedKey, Namespace};

/// The name under which the Worker sees its KV namespace.
pub(super) const BINDING: &str = "RDAP_DATA";

/// The parts of `wrangler.toml` that publishing and deploying read.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Configuration {
    name: Option<String>,
    /// The account to use if the environment names none.
    pub account_id: Option<String>,
    vars: toml::Table,
    kv_namespaces: Vec<Binding>,
    route: Option<toml::Value>,
    routes: Vec<toml::Value>,
    workers_dev: Option<bool>,
}

#[derive(Deserialize)]
struct Binding {
    binding: String,
    id: Option<String>,
}

impl Configuration {
    /// Reads the file. A missing file is an empty configuration.
    pub fn load(path: &Path) -> Result<Configuration> {
        match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(Configuration::default()),
            bytes => Ok(toml::from_str(&crate::input::charset::decode_document(&bytes?))?),
        }
    }

    /// Returns the id of the namespace for [`BINDING`], if the file gives one.
    pub fn namespace_id(&self) -> Option<&str> {
        self.kv_namespaces.iter().find(|namespace| namespace.binding == BINDING)?.id.as_deref()
    }

    /// Returns the Worker's name, if it has [`BINDING`] and so is one that reads a snapshot.
    pub fn worker(&self) -> Option<&str> {
        self.name
            .as_deref()
            .filter(|_| self.kv_namespaces.iter().any(|namespace| namespace.binding == BINDING))
    }

    /// Returns the hosts whose DNS records wrangler would replace. wrangler asks first only when it has a
    /// terminal, so `deploy` must warn of them itself.
    pub fn custom_domains(&self) -> Vec<&str> {
        let routes = self.route.iter().chain(&self.routes);
        let domains =
            routes.filter(|route| route.get("custom_domain").and_then(toml::Value::as_bool) == Some(true));
        domains.filter_map(|route| route.get("pattern")?.as_str()).collect()
    }

    /// Returns whether wrangler would serve the Worker on `workers.dev`, the default without routes.
    pub fn uses_workers_dev(&self) -> bool {
        self.workers_dev.unwrap_or(self.route.is_none() && self.routes.is_empty())
    }

    /// Returns the Worker's variable `BASE_URL`, unless it is absent or blank.
    pub fn base_url(&self) -> Option<&str> {
        self.vars.get("BASE_URL")?.as_str().map(str::trim).filter(|url| !url.is_empty())
    }
}

/// The message for a wrangler that does not start.
pub(super) const CANNOT_RUN: &str = "cannot run wrangler: `make build` or `npm ci` installs it";

/// Returns a command that runs wrangler, without arguments. The wrangler beside the configuration file, and
/// the Node.js that it needs, come before any other on the path.
pub(super) fn command(configuration: &Path) -> Result<Command> {
    let tools = std::path::absolute(configuration.with_file_name("node_modules/.bin"))?;
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let mut command = Command::new("wrangler");
    command.env("PATH", std::env::join_paths([tools].into_iter().chain(std::env::split_paths(&inherited)))?);
    command.env("WRANGLER_HIDE_BANNER", "true").stdin(Stdio::null());
    Ok(command)
}

/// The namespace of `wrangler dev`. Its storage is private to wrangler, so this runs wrangler's `kv`
/// commands.
pub struct Local {
    /// The path of `wrangler.toml`.
    pub configuration: PathBuf,
    /// The directory that holds the namespace, if it is not wrangler's default.
    pub persist_to: Option<PathBuf>,
}

impl Local {
    fn run(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let mut command = command(&self.configuration)?;
        command
            .arg("kv")
            .args(arguments)
            .args(["--local", "--binding", BINDING, "--config"])
            .arg(&self.configuration);
        if let Some(directory) = &self.persist_to {
            command.arg("--persist-to").arg(directory);
        }
        let output = command.output().context(CANNOT_RUN)?;
        if !output.status.success() {
            bail!(
                "wrangler failed: {}",
                String::from_utf8_lossy(&output.stderr).split_whitespace().collect::<Vec<_>>().join(" ")
            );
        }
        Ok(output.stdout)
    }

    fn bulk(&self, verb: &[&str], items: &impl Serialize) -> Result<()> {
        let file = tempfile::Builder::new().suffix(".json").tempfile()?;
        std::fs::write(&file, serde_json::to_vec(items)?)?;
        self.run(&[&["bulk"], verb, &[&file.path().to_string_lossy()]].concat()).map(drop)
    }
}

impl Namespace for Local {
    fn list(&self, prefix: &str) -> Result<Vec<ListedKey>> {
        serde_json::from_slice(&self.run(&["key", "list", "--prefix", prefix])?)
            .context("wrangler's list of keys is malformed")
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        Ok(Some(self.run(&["key", "get", key])?).filter(|value| value.trim_ascii() != b"Value not found"))
    }

    fn put(&self, pairs: &[KeyValue]) -> Result<()> {
        self.bulk(&["put"], &pairs)
    }

    fn delete(&self, keys: &[String], guard: &dyn CallGuard) -> Result<()> {
        guard.before_call()?;
        self.bulk(&["delete", "--force"], &keys)
    }
}
