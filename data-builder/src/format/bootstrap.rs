//! Reads IANA's RDAP bootstrap files (RFC 9224), which say what server is authoritative for which ranges. The
//! mirror redirects to those servers for what it does not hold.
//!
//! A service is a list of entries and a list of base URLs: `[["192.0.2.0/24"], ["https://rdap.example/"]]`.

use anyhow::{Context, Result};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::BootstrapService;
use rdap_edge::text::is_web_url;
use serde::Deserialize;
use serde_json::Value;

use super::reader::{Format, JsonRead};
use super::sink::Sink;

/// The format, which is known by its member `services`.
pub const FORMAT: Format = Format::json(
    "an RDAP bootstrap file",
    |document| document.has("services"),
    JsonRead::Whole(|document, sink| read(&document.member("services"), sink)),
);

/// Keeps each service of a `services` array, with its first https URL, or else its first http one.
pub fn read(services: &Value, sink: &mut dyn Sink) -> Result<()> {
    let services =
        Vec::<Vec<Vec<String>>>::deserialize(services).context("`services` is not as RFC 9224 describes")?;
    let mut left_out = 0;
    for service in &services {
        // In the file of object tags (RFC 8521), a list of contacts comes first.
        let [.., entries, urls] = &service[..] else { continue };
        let parse = |entry: &String| Range::parse_asns(entry).or_else(|_| Range::parse_ip(entry)).ok();
        let ranges: Vec<Range> = entries.iter().filter_map(parse).collect();
        left_out += entries.len() - ranges.len();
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
    if left_out > 0 {
        sink.warn(format_args!("{left_out} entries were left out: they are no prefixes or AS ranges"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{range, read, refusal};

    #[test]
    fn a_service_keeps_its_ranges_and_prefers_https() {
        let found = read(
            r#"{"services": [[["2001:db8::/32", "64496-64511"],
                ["http://a.example/", "https://b.example"]]]}"#,
        );
        assert_eq!(found.services[0].ranges, [range("2001:db8::/32"), range("64496-64511")]);
        assert_eq!(found.services[0].url, "https://b.example/");
    }

    #[test]
    fn domains_and_services_without_a_web_url_are_left_out_with_a_warning() {
        let found = read(
            r#"{"services": [[["example", "test"], ["https://a.example/"]], [["64496"], ["ftp://b"]]]}"#,
        );
        assert!(found.services.is_empty());
        assert_eq!(
            found.warnings,
            [
                "a service was left out: it has no http or https URL",
                "2 entries were left out: they are no prefixes or AS ranges"
            ]
        );
    }

    #[test]
    fn services_of_another_shape_are_refused() {
        assert!(refusal(r#"{"services": ["64496"]}"#).contains("`services` is not as RFC 9224 describes"));
    }
}
