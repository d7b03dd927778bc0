//! Uploads the Worker by running `wrangler deploy`, and installs wrangler first if the project lacks it.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::account::cannot_create_worker;
use super::api::{Access, QUOTA_ADVICE, QUOTA_USED_UP};
use super::wrangler::{self, BINDING, CANNOT_RUN};
use crate::input::charset::decode_document;
use crate::terminal;

/// The API's codes for a call that the token may not make.
const REFUSED: [u64; 2] = [10000, 9109];

/// Makes sure that wrangler runs for the project that has this configuration file. A release archive names
/// its wrangler in a lock file but does not include it, so this may run `npm ci`.
pub(super) fn ensure_wrangler(configuration: &Path) -> Result<()> {
    let lock = std::path::absolute(configuration.with_file_name("package-lock.json"))?;
    let is_locked =
        std::fs::read_to_string(&lock).is_ok_and(|text| text.contains("\"node_modules/wrangler\""));
    if let Some(project) =
        lock.parent().filter(|project| is_locked && !project.join("node_modules/.bin/wrangler").exists())
    {
        terminal::say("Installing wrangler with `npm ci`.");
        let mut npm = Command::new("npm");
        npm.args(["ci", "--no-audit", "--no-fund", "--loglevel=error"]).current_dir(project);
        // Packages run scripts of their own as they are installed, which must not see the token.
        npm.env_remove("CLOUDFLARE_API_TOKEN");
        let status = npm.stdout(std::io::stderr()).status();
        if !status.context("cannot run npm: install Node.js from https://nodejs.org")?.success() {
            bail!("`npm ci` could not install wrangler");
        }
    }
    let version = wrangler::command(configuration)?.arg("--version").output().context(CANNOT_RUN)?;
    if !version.status.success() {
        bail!("{CANNOT_RUN}: {}", String::from_utf8_lossy(&version.stderr).trim());
    }
    Ok(())
}

/// Deploys the Worker, bound to the namespace with this id. Returns wrangler's deployment targets: the URLs,
/// route patterns and schedules at which the Worker runs. `access` is what the token needs for this.
pub(super) fn upload(configuration: &Path, namespace: &str, access: Access) -> Result<Vec<String>> {
    let configuration = std::path::absolute(configuration)?;
    let project = configuration.parent().context("the configuration is no file")?;
    // The id goes in a copy, so that the owner's file stays as it is. The copy is beside the original,
    // since its paths are relative.
    let mut bound = tempfile::Builder::new().prefix(".wrangler-").suffix(".toml").tempfile_in(project)?;
    bound.write_all(
        with_namespace(&decode_document(&std::fs::read(&configuration)?), namespace)?.as_bytes(),
    )?;
    let output_log = tempfile::NamedTempFile::new()?;

    let mut command = wrangler::command(&configuration)?;
    command.args(["deploy", "--config"]).arg(bound.path()).current_dir(project);
    command.env("WRANGLER_OUTPUT_FILE_PATH", output_log.path()).stdout(std::io::stderr());
    let succeeded = command.status().context(CANNOT_RUN)?.success();

    let lines = std::fs::read_to_string(output_log.path())?;
    let last: Value =
        lines.lines().rev().find_map(|line| serde_json::from_str(line).ok()).unwrap_or_default();
    match (last["code"].as_u64(), access) {
        (Some(code), Access::CreateWorker) if REFUSED.contains(&code) => bail!(cannot_create_worker()),
        (Some(code), _) if REFUSED.contains(&code) => {
            bail!("Cloudflare refused the Worker; {}", access.advice())
        }
        (Some(QUOTA_USED_UP), _) => bail!("Cloudflare refused the Worker. {QUOTA_ADVICE}"),
        _ => {}
    }
    if !succeeded {
        bail!("wrangler could not deploy the Worker, for the reason that it gave above");
    }
    Ok(serde_json::from_value(last["targets"].clone()).unwrap_or_default())
}

/// Returns the text of a configuration with `id` as the namespace of the snapshot's binding.
fn with_namespace(configuration: &str, id: &str) -> Result<String> {
    let mut table: toml::Table = configuration.parse()?;
    let bindings = table.get_mut("kv_namespaces").and_then(toml::Value::as_array_mut).into_iter().flatten();
    for binding in bindings.filter_map(toml::Value::as_table_mut) {
        if binding.get("binding").and_then(toml::Value::as_str) == Some(BINDING) {
            binding.insert("id".into(), id.into());
        }
    }
    Ok(toml::to_string(&table)?)
}
