//! The `deploy` command, which goes from an API token to a mirror that answers.
//!
//! [`Deployment::prepare`] makes its checks before the snapshot is built, and [`Deployment::carry_out`] makes
//! the changes afterwards. Each step reuses what an earlier run left, so an interrupted deployment can be run
//! again.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::HumanCount;

use super::account::namespace_title;
use super::api::{Access, Api};
use super::target::{Location, Target, USUAL_LEASE, longest_call};
use super::upload::{Flags, cost};
use super::wrangler::Configuration;
use super::{health, worker};
use crate::store::{Directory, verify};
use crate::terminal;

const PAID_PLAN_NOTICE: &str = "A global mirror needs Cloudflare's Workers Paid plan: the free one allows 1,000 KV writes a \
    day, and the open data takes over eight times as many. Writes cost $5 a million at list price.";
/// How many writes to KV the free plan allows in a day.
const FREE_DAILY_WRITES: usize = 1000;
const LEAST_HEALTH_TIMEOUT: Duration = Duration::from_secs(10);

/// What the command line asks of a deployment.
pub struct DeployOptions {
    /// The namespace's id. `None` leaves it to be found or created.
    pub namespace_id: Option<String>,
    /// The path of `wrangler.toml`.
    pub wrangler_config: PathBuf,
    /// Where to check `/health`. `None` means at `BASE_URL`, or else where wrangler says.
    pub url: Option<String>,
    /// How long KV takes to show a write everywhere.
    pub propagation: Duration,
    /// The flags for the publishing step. A dry run applies to every step.
    pub flags: Flags,
    /// Whether `--yes` was given, so that nobody is asked before the first change.
    pub is_confirmed: bool,
}

/// A deployment that has passed its checks, and has not yet changed anything at Cloudflare.
pub struct Deployment {
    options: DeployOptions,
    api: Api,
    /// The Worker's name.
    worker: String,
    /// What the token needs in order to deploy the Worker, which depends on whether that exists.
    access: Access,
    /// The id of the namespace to publish to, or `None` if one has to be created.
    namespace: Option<String>,
    /// The id of the namespace that the deployed Worker reads, if that is another one.
    replaced_namespace: Option<String>,
    custom_domains: Vec<String>,
}

impl Deployment {
    /// Checks all that can be checked before the long build, and changes nothing at Cloudflare.
    pub fn prepare(mut options: DeployOptions) -> Result<Deployment> {
        let shown = options.wrangler_config.display();
        let configuration =
            Configuration::load(&options.wrangler_config).with_context(|| format!("cannot use {shown}"))?;
        let worker = configuration.worker().map(str::to_owned).with_context(|| {
            format!(
                "{shown} is missing, or names no Worker with the binding RDAP_DATA: run this in the checkout or \
                 the release archive, or pass --wrangler-config"
            )
        })?;
        options.url = options.url.or(configuration.base_url().map(str::to_owned));
        if let Some(url) =
            options.url.as_ref().filter(|url| !url.starts_with("https://") && !url.starts_with("http://"))
        {
            bail!("{} is no URL: it must start with https://", rdap_edge::text::quote(url));
        }
        terminal::say(PAID_PLAN_NOTICE);
        let api = Api::new(configuration.account_id.clone(), longest_call(USUAL_LEASE))?;
        let access = api.check_permissions(&worker)?;
        if configuration.uses_workers_dev() {
            api.check_subdomain()?;
        }
        let (namespace, replaced_namespace) =
            match options.namespace_id.as_deref().or(configuration.namespace_id()) {
                Some(id) => (Some(id.to_owned()), api.bound_namespace(&worker)?.filter(|bound| bound != id)),
                None => (api.find_namespace(&worker)?, None),
            };
        let custom_domains = configuration.custom_domains().into_iter().map(str::to_owned).collect();
        if !options.flags.dry_run {
            worker::ensure_wrangler(&options.wrangler_config)?;
        }
        Ok(Deployment { options, api, worker, access, namespace, replaced_namespace, custom_domains })
    }

    /// Deploys the Worker, publishes the snapshot in `directory`, and waits until the mirror answers from it.
    /// Returns a line with the mirror's URL, or in a dry run, what would be done.
    pub fn carry_out(self, directory: &Directory) -> Result<String> {
        let DeployOptions { flags, wrangler_config, propagation, .. } = &self.options;
        let plan = self.describe_plan(directory)?;
        if !flags.force {
            self.check_free_plan(directory)?;
        }
        if flags.dry_run {
            return Ok(plan);
        }
        terminal::say(plan.replace("Would ", "Will "));
        if !self.options.is_confirmed {
            confirm()?;
        }
        if matches!(self.access, Access::CreateWorker) {
            self.api.check_may_create_worker()?;
        }

        let namespace = self.namespace.clone().map_or_else(|| self.api.create_namespace(&self.worker), Ok)?;
        terminal::say(format!("The namespace's id is {namespace}."));
        let target = self.target(&namespace)?;
        let publish = || target.publish(directory, *flags).map(terminal::say);
        // The Worker goes first, since an older one may not read this format. But a Worker that is
        // moving to another namespace would find that empty, so then the snapshot goes first.
        if self.replaced_namespace.is_some() {
            publish()?;
        }
        let targets = worker::upload(wrangler_config, &namespace, self.access)?;
        if self.replaced_namespace.is_none() {
            publish()?;
        }
        let served = health::url_among(&targets);
        if let Some(served) = &served {
            terminal::say(format!("Cloudflare serves the Worker at {served}."));
        }

        let url = self.options.url.clone().or(served);
        let url =
            url.context("the mirror is published, but wrangler named no URL to check it at: pass --url")?;
        let url = url.trim_end_matches('/');
        terminal::say(format!("Checking {url}/health."));
        let (generation, _) = directory.live()?;
        health::wait_for(url, &generation.to_string(), LEAST_HEALTH_TIMEOUT.max(*propagation * 3))
            .with_context(|| format!("the mirror is published, but {url}/health does not show it yet"))?;
        Ok(format!("The mirror is live at {url}/"))
    }

    /// Fails if the account is known to be on the free plan, and a whole day's writes would not be enough.
    fn check_free_plan(&self, directory: &Directory) -> Result<()> {
        if !self.api.is_on_free_plan() {
            return Ok(());
        }
        let stored = match &self.namespace {
            Some(namespace) if !self.options.flags.repair => self.target(namespace)?.stored_blocks()?,
            _ => BTreeSet::new(),
        };
        let missing = verify::verify(directory)?.iter().filter(|id| !stored.contains(id)).count();
        // The manifest takes a write too.
        if missing >= FREE_DAILY_WRITES {
            bail!(
                "the account is on the free plan, which allows {} writes to KV a day, and {} blocks are to \
                 be uploaded. Choose the Workers Paid plan, or pass --force to upload a part each day. \
                 Nothing at Cloudflare was changed",
                HumanCount(FREE_DAILY_WRITES as u64),
                HumanCount(missing as u64)
            );
        }
        Ok(())
    }

    fn describe_plan(&self, directory: &Directory) -> Result<String> {
        let mut plan = format!("Would deploy the Worker {}. ", self.worker);
        for domain in &self.custom_domains {
            plan += &format!("Would point {domain} at it, in place of any DNS record that it has. ");
        }
        if let (Some(replaced), Some(namespace)) = (&self.replaced_namespace, &self.namespace) {
            plan += &format!("Would change it from the namespace {replaced} to {namespace}. ");
        }
        Ok(plan + &self.describe_uploads(directory)?)
    }

    fn target(&self, namespace: &str) -> Result<Target> {
        Target::open(Location {
            namespace_id: Some(namespace.to_owned()),
            wrangler_config: self.options.wrangler_config.clone(),
            local: false,
            persist_to: None,
            propagation: self.options.propagation,
            lease: None,
        })
    }

    /// Says what would be uploaded. This also refuses a snapshot that `publish` would, before anything has
    /// changed.
    fn describe_uploads(&self, directory: &Directory) -> Result<String> {
        if let Some(namespace) = &self.namespace {
            return self.target(namespace)?.publish(directory, Flags { dry_run: true, ..self.options.flags });
        }
        let blocks = verify::verify(directory)?;
        let bytes = blocks.iter().map(|&id| directory.size(id)).sum::<Result<u64, _>>()?;
        Ok(format!(
            "Would create the namespace {} and upload {} blocks: {}.",
            namespace_title(&self.worker),
            HumanCount(blocks.len() as u64),
            cost(blocks.len(), bytes)
        ))
    }
}

/// Asks the user whether to go on. Without a terminal, running the command counts as consent.
fn confirm() -> Result<()> {
    if !std::io::stdin().is_terminal() {
        return Ok(());
    }
    terminal::say("Go on? [y/N]");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    if !["y", "yes"].contains(&answer.trim().to_lowercase().as_str()) {
        bail!("stopped: nothing at Cloudflare was changed");
    }
    Ok(())
}
