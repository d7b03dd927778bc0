//! `deploy`: from a token to a mirror that answers. Each step finds what an earlier run left.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::HumanCount;

use super::account::namespace_title;
use super::api::Api;
use super::target::{Location, Target, USUAL_LEASE, longest_call};
use super::upload::{Flags, cost};
use super::wrangler::Configuration;
use super::{health, worker};
use crate::store::{Directory, verify};
use crate::terminal;

const PLAN: &str = "A global mirror needs Cloudflare's Workers Paid plan: the free one allows 1,000 KV writes a \
    day, and the open data takes over eight times as many. Writes cost $5 a million at list price.";
const LEAST_PATIENCE: Duration = Duration::from_secs(10);

pub struct Wishes {
    pub namespace_id: Option<String>,
    pub wrangler_config: PathBuf,
    pub url: Option<String>,
    pub propagation: Duration,
    pub flags: Flags,
    pub is_confirmed: bool,
}

pub struct Deployment {
    wishes: Wishes,
    api: Api,
    worker: String,
    /// `None` until one is created.
    namespace: Option<String>,
    /// The one that the deployed Worker reads, if that is another.
    left_namespace: Option<String>,
    custom_domains: Vec<String>,
}

impl Deployment {
    /// Checks all that can be checked before the long build, and changes nothing at Cloudflare.
    pub fn prepare(mut wishes: Wishes) -> Result<Deployment> {
        let shown = wishes.wrangler_config.display();
        let configuration =
            Configuration::load(&wishes.wrangler_config).with_context(|| format!("cannot use {shown}"))?;
        let worker = configuration.worker().map(str::to_owned).with_context(|| {
            format!(
                "{shown} is missing, or names no Worker with the binding RDAP_DATA: run this in the checkout or \
                 the release archive, or pass --wrangler-config"
            )
        })?;
        wishes.url = wishes.url.or(configuration.base_url().map(str::to_owned));
        if let Some(url) =
            wishes.url.as_ref().filter(|it| !it.starts_with("https://") && !it.starts_with("http://"))
        {
            bail!("{} is no URL: it must start with https://", rdap_edge::text::quote(url));
        }
        terminal::say(PLAN);
        let api = Api::new(configuration.account_id.clone(), longest_call(USUAL_LEASE))?;
        api.check_permissions()?;
        let (namespace, left_namespace) =
            match wishes.namespace_id.as_deref().or(configuration.namespace_id()) {
                Some(id) => (Some(id.to_owned()), api.bound_namespace(&worker)?.filter(|it| it != id)),
                None => (api.find_namespace(&worker)?, None),
            };
        let custom_domains = configuration.custom_domains().into_iter().map(str::to_owned).collect();
        if !wishes.flags.dry_run {
            worker::ensure_wrangler(&wishes.wrangler_config)?;
        }
        Ok(Deployment { wishes, api, worker, namespace, left_namespace, custom_domains })
    }

    /// Returns the mirror's URL, or after a dry run, what would be done.
    pub fn carry_out(self, directory: &Directory) -> Result<String> {
        let Wishes { flags, wrangler_config, propagation, .. } = &self.wishes;
        let plan = self.plan(directory)?;
        if flags.dry_run {
            return Ok(plan);
        }
        terminal::say(plan.replace("Would ", "Will "));
        if !self.wishes.is_confirmed {
            confirm()?;
        }

        let namespace = self.namespace.clone().map_or_else(|| self.api.create_namespace(&self.worker), Ok)?;
        terminal::say(format!("The namespace's id is {namespace}."));
        let target = self.target(&namespace)?;
        let publish = || target.publish(directory, *flags).map(terminal::say);
        // The Worker goes first, since an older one may not read this format. But it must not leave
        // a namespace that answers for one that is empty.
        if self.left_namespace.is_some() {
            publish()?;
        }
        let targets = worker::upload(wrangler_config, &namespace)?;
        if self.left_namespace.is_none() {
            publish()?;
        }
        let served = health::url_among(&targets);
        if let Some(served) = &served {
            terminal::say(format!("Cloudflare serves the Worker at {served}."));
        }

        let url = self.wishes.url.clone().or(served);
        let url =
            url.context("the mirror is published, but wrangler named no URL to check it at: pass --url")?;
        let url = url.trim_end_matches('/');
        terminal::say(format!("Checking {url}/health."));
        health::wait_for(url, &directory.live()?.0.to_string(), LEAST_PATIENCE.max(*propagation * 3))
            .with_context(|| format!("the mirror is published, but {url}/health does not show it yet"))?;
        Ok(format!("The mirror is live at {url}/"))
    }

    fn plan(&self, directory: &Directory) -> Result<String> {
        let mut plan = format!("Would deploy the Worker {}. ", self.worker);
        for domain in &self.custom_domains {
            plan += &format!("Would point {domain} at it, in place of any DNS record that it has. ");
        }
        if let (Some(left), Some(namespace)) = (&self.left_namespace, &self.namespace) {
            plan += &format!("Would change it from the namespace {left} to {namespace}. ");
        }
        Ok(plan + &self.uploads(directory)?)
    }

    fn target(&self, namespace: &str) -> Result<Target> {
        Target::open(Location {
            namespace_id: Some(namespace.to_owned()),
            wrangler_config: self.wishes.wrangler_config.clone(),
            local: false,
            persist_to: None,
            propagation: self.wishes.propagation,
            lease: None,
        })
    }

    /// Also refuses a snapshot that would make the mirror poorer, before anything has changed.
    fn uploads(&self, directory: &Directory) -> Result<String> {
        if let Some(namespace) = &self.namespace {
            return self.target(namespace)?.publish(directory, Flags { dry_run: true, ..self.wishes.flags });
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

/// Where nobody can be asked, the command itself is the consent.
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
