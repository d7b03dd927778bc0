//! The arguments of `lookup` that make it ask the registries. [`crate::ask`] does the work.

use std::sync::Arc;

use anyhow::Result;

use crate::ask::{Asker, Options};
use crate::lookup::Summaries;
use crate::terminal;

/// The variable with which tests shorten every wait. It counts only with `--ask-server`, so that it cannot
/// hurry the registries.
const WAIT_SCALE_VARIABLE: &str = "RDAP_EDGE_ASK_WAIT_SCALE";

/// The arguments for asking the registries.
#[derive(clap::Args)]
pub struct AskArguments {
    /// Ask the registry about each value that has no abuse mailbox. This tells it what you look up
    #[arg(long)]
    ask: bool,
    /// With --ask, send every question to the RDAP server at this base URL
    #[arg(long, value_name = "URL", requires = "ask", value_parser = base_url)]
    ask_server: Option<Arc<str>>,
}

/// Parses a base URL, and gives it a final slash.
fn base_url(text: &str) -> Result<Arc<str>, &'static str> {
    let is_base = |url: &url::Url| rdap_edge::base_url::BaseUrl::parse(url.as_str()).is_some();
    let url = text.parse().ok().filter(is_base).ok_or("it must be an http or https URL without a query")?;
    Ok(format!("{}/", url.as_str().trim_end_matches('/')).into())
}

impl AskArguments {
    /// Calls `answer` with the summaries of `local`, which the registries complete if the user wants that.
    pub fn around(
        self,
        local: &dyn Summaries,
        answer: impl FnOnce(&dyn Summaries) -> Result<()>,
    ) -> Result<()> {
        if !self.ask {
            return answer(local);
        }
        let scale = std::env::var(WAIT_SCALE_VARIABLE).ok().and_then(|scale| scale.parse().ok());
        let wait_scale = scale.filter(|scale| self.ask_server.is_some() && (0.0001..1.0).contains(scale));
        let cache = dirs::cache_dir().map(|cache| cache.join("rdap-edge").join("answers"));
        let asker = Asker::new(
            local,
            Options { server: self.ask_server, cache, wait_scale: wait_scale.unwrap_or(1.0) },
        )?;
        let result = answer(&asker);
        asker.warnings().into_iter().for_each(terminal::say);
        result
    }
}
