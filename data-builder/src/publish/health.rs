//! The last step of `deploy`, which asks the mirror's `/health` whether it answers from the generation that
//! was published.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde_json::Value;

use crate::retry::agent;

const CALL_TIMEOUT: Duration = Duration::from_secs(15);
const PAUSE: Duration = Duration::from_secs(2);
const MAX_REPLY_BYTES: u64 = 1 << 20;

/// Returns the URL of the first of wrangler's deployment targets that is a single host. The others are route
/// patterns and schedules.
pub(super) fn url_among(targets: &[String]) -> Option<String> {
    targets.iter().find_map(|target| match target.split_once(" (custom domain") {
        Some((host, _)) => Some(format!("https://{host}")),
        None => (target.starts_with("https://") && !target.contains(['*', ' '])).then(|| target.clone()),
    })
}

/// Asks until the mirror at `url` shows `generation`, since a new host name and a new manifest both take a
/// while to spread. After `timeout`, returns the last failure.
pub(super) fn wait_for(url: &str, generation: &str, timeout: Duration) -> Result<()> {
    let start = Instant::now();
    loop {
        match check(url, generation) {
            Err(_) if start.elapsed() < timeout => std::thread::sleep(PAUSE),
            result => return result,
        }
    }
}

fn check(url: &str, generation: &str) -> Result<()> {
    let mut response = agent(CALL_TIMEOUT).get(format!("{url}/health")).call()?;
    let bytes = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec()?;
    let body: Value = serde_json::from_slice(&bytes).unwrap_or_default();
    match body["generation"].as_str() {
        Some(live) if live == generation && response.status().is_success() => Ok(()),
        Some(live) => bail!("it answers from generation {live}"),
        None => {
            bail!("it answers {}. {}", response.status(), body["description"][0].as_str().unwrap_or_default())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_url_is_a_workers_dev_host_or_a_custom_domain_and_never_a_pattern() {
        let url =
            |targets: &[&str]| url_among(&targets.iter().map(|&target| target.into()).collect::<Vec<_>>());
        let pattern = "example.net/rdap/* (zone name: example.net)";
        assert_eq!(url(&[pattern, "https://a.b.workers.dev"]).as_deref(), Some("https://a.b.workers.dev"));
        assert_eq!(url(&["rdap.example.net (custom domain)"]).as_deref(), Some("https://rdap.example.net"));
        assert_eq!(url(&[pattern, "https://example.net/*", "schedule: 0 * * * *"]), None);
    }
}
