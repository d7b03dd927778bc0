//! IANA's RDAP bootstrap files (RFC 9224): which server is authoritative for which ranges.

use anyhow::{Context, Result};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::BootstrapService;
use rdap_edge::text::is_web_url;
use serde::Deserialize;
use serde_json::Value;

use super::reader::{Format, JsonRead};
use super::sink::Sink;

pub const FORMAT: Format = Format::json(
    "an RDAP bootstrap file",
    |document| document.has("services"),
    JsonRead::Whole(|document, sink| read(&document.member("services"), sink)),
);

pub fn read(services: &Value, sink: &mut dyn Sink) -> Result<()> {
    let services =
        Vec::<Vec<Vec<String>>>::deserialize(services).context("`services` is not as RFC 9224 describes")?;
    let mut others = 0;
    for service in &services {
        let [.., entries, urls] = &service[..] else { continue };
        let parse = |entry: &String| Range::parse_asns(entry).or_else(|_| Range::parse_ip(entry)).ok();
        let ranges: Vec<Range> = entries.iter().filter_map(parse).collect();
        others += entries.len() - ranges.len();
        let usable = urls.iter().filter(|url| is_web_url(url));
        match usable.min_by_key(|url| !url.starts_with("https:")) {
            _ if ranges.is_empty() => {}
            Some(url) => sink.keep_bootstrap_service(BootstrapService {
                url: format!("{}/", url.trim_end_matches('/')),
                ranges,
                is_held: false,
            }),
            None => sink.warn("a service was left out: it has no http or https URL"),
        }
    }
    if others > 0 {
        sink.warn(format_args!("{others} entries were left out: they are no prefixes or AS ranges"));
    }
    Ok(())
}
