//! Writes the plain JSON of the endpoints under `api/`: summaries, routes and route validity.
//!
//! This is not RDAP. In a summary or a route, an unknown member is `null` rather than left out.

use http::StatusCode;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::json::Json;
use super::{Context, format_time};
use crate::query::{Cursor, RouteSearch, RoutesOf};
use crate::record::{Route, Standing, State, Verdict};
use crate::resource::Range;
use crate::search::{ListedRoute, RoutePage, Validity};
use crate::snapshot::{Catalog, SourceKind, StateCounts};
use crate::summary::{Member, NoSummary, Summary, each_member, value_text};

/// The media type of these answers.
pub(crate) const JSON: &str = "application/json";
/// The path of a search for routes, which stands between the base URL and an AS number or addresses.
pub(super) const ROUTES_PATH: &str = "/api/v1/routes/";

fn object(members: impl FnOnce(&mut Json)) -> Vec<u8> {
    let mut json = Json::with_capacity(256);
    json.open_object(None);
    members(&mut json);
    json.close_object();
    json.into_bytes()
}

/// Returns the body of an error, with `lines` joined into one text.
pub(crate) fn api_error(status: StatusCode, lines: &[&str]) -> Vec<u8> {
    object(|json| {
        json.number(Some("status"), status.as_u16());
        json.string("error", &lines.join(" "));
    })
}

fn route_members(json: &mut Json, route: &Route) {
    json.plain("prefix", &[&route.prefix.to_string()]);
    json.number(Some("asn"), route.origin);
    json.raw(Some("bgp"), if route.is_announced { "true" } else { "false" });
    match route.peers {
        Some(peers) => json.number(Some("peers"), peers),
        None => json.raw(Some("peers"), "null"),
    }
    json.open_array(Some("irr"));
    route.registries.iter().for_each(|registry| json.element(registry));
    json.close_array();
}

/// The member that only an exported route has, if it [is a lesser origin](Route::is_lesser_origin).
pub const EXPORTED_LESSER_ORIGIN: &str = "lesser_origin";

/// Returns a route as the API gives it, but without its RPKI state, which each build works out.
pub fn exported_route(route: &Route) -> Vec<u8> {
    object(|json| {
        route_members(json, route);
        if route.is_lesser_origin {
            json.raw(Some(EXPORTED_LESSER_ORIGIN), "true");
        }
    })
}

impl Context<'_> {
    /// Returns the canonical URL of a value's summary.
    pub(crate) fn summary_url(&self, value: Range) -> String {
        format!("{}/api/v1/summary/{}", self.base, value_text(value))
    }

    /// Returns a page of routes, with the URL of the next page if there is one.
    pub(crate) fn routes(&self, search: &RouteSearch, page: &RoutePage) -> Vec<u8> {
        object(|json| {
            json.open_array(Some("routes"));
            for ListedRoute { route, standing } in &page.routes {
                json.open_object(None);
                route_members(json, route);
                word_or_null(json, "rpki", standing.map(|standing| standing.state().name()));
                word_or_null(json, "reason", standing.and_then(Standing::reason));
                json.close_object();
            }
            json.close_array();
            if search.origin().is_some() && search.cursor.is_none() {
                state_counts(json, page.counts);
            }
            let Some(keys) = page.next.clone() else { return json.raw(Some("next"), "null") };
            let number = search.cursor.as_ref().map_or(1, |cursor| cursor.page);
            let cursor = Cursor { page: number.saturating_add(1), keys }.encode(&search.scope);
            let value = match &search.value {
                RoutesOf::Resource(range) => range.to_string(),
                RoutesOf::Holder(handle) => utf8_percent_encode(handle, NON_ALPHANUMERIC).to_string(),
            };
            let filter = search.state.map_or(String::new(), |state| format!("rpki={}&", state.name()));
            json.plain("next", &[self.base, ROUTES_PATH, &value, "?", &filter, "cursor=", &cursor]);
        })
    }
}

fn word_or_null(json: &mut Json, name: &'static str, word: Option<&'static str>) {
    match word {
        Some(word) => json.plain(name, &[word]),
        None => json.raw(Some(name), "null"),
    }
}

/// Writes the member `counts`. It has `unknown` only if some route's state is.
fn state_counts(json: &mut Json, counts: Option<StateCounts>) {
    let Some(counts) = counts else { return json.raw(Some("counts"), "null") };
    json.open_object(Some("counts"));
    State::ALL.into_iter().for_each(|state| json.number(Some(state.name()), counts.of(state)));
    if counts.unknown() > 0 {
        json.number(Some("unknown"), counts.unknown());
    }
    json.close_object();
}

/// Says why a route has its state, in Routinator's very words, since its clients may compare them.
fn description(standing: Standing) -> &'static str {
    match standing {
        Standing::Valid => "At least one VRP Matches the Route Prefix",
        Standing::NotFound => "No VRP Covers the Route Prefix",
        Standing::InvalidAs => {
            "At least one VRP Covers the Route Prefix, but no VRP ASN matches the route origin ASN"
        }
        Standing::InvalidLength => {
            "At least one VRP Covers the Route Prefix, but the Route Prefix length is greater than the \
             maximum length allowed by VRP(s) matching this route origin ASN"
        }
    }
}

/// Returns the validity of a route, in the shape of Routinator's answer.
pub(crate) fn validated_route(catalog: &Catalog, origin: u32, prefix: Range, validity: &Validity) -> Vec<u8> {
    let standing = validity.standing();
    object(|json| {
        json.open_object(Some("validated_route"));
        json.open_object(Some("route"));
        json.plain("origin_asn", &["AS", &origin.to_string()]);
        json.plain("prefix", &[&prefix.to_string()]);
        json.close_object();
        json.open_object(Some("validity"));
        json.plain("state", &[standing.state().name()]);
        json.string("reason", standing.reason().unwrap_or_default());
        json.plain("description", &[description(standing)]);
        json.open_object(Some("VRPs"));
        payloads(json, "matched", validity, Verdict::Matched);
        payloads(json, "unmatched_as", validity, Verdict::OtherOrigin);
        payloads(json, "unmatched_length", validity, Verdict::TooLong);
        json.close_object();
        json.close_object();
        json.close_object();
        let time = catalog.sources_of(SourceKind::Rpki).next().and_then(|source| source.time);
        json.string("generatedTime", &format_time(time.unwrap_or(0)).unwrap_or_default());
    })
}

/// Writes the array of the covering payloads that have one verdict, even if it is empty.
fn payloads(json: &mut Json, name: &'static str, validity: &Validity, verdict: Verdict) {
    json.open_array(Some(name));
    for payload in validity.with(verdict) {
        json.open_object(None);
        json.plain("asn", &["AS", &payload.authorization.origin.to_string()]);
        json.plain("prefix", &[&payload.prefix.to_string()]);
        json.plain("max_length", &[&payload.authorization.max_length.to_string()]);
        json.close_object();
    }
    json.close_array();
}

fn summary_members(json: &mut Json, query: &str, summary: Result<&Summary, &str>) {
    each_member(query, summary, |name, member| match member {
        Member::Unknown => json.raw(Some(name), "null"),
        Member::Text("") => json.plain(name, &[]),
        Member::Text(text) => json.string(name, text),
        Member::Number(number) => json.number(Some(name), number),
        Member::Numbers(numbers) => {
            json.open_array(Some(name));
            numbers.iter().for_each(|&number| json.number(None, number));
            json.close_array();
        }
    });
}

/// Returns the summary of one query. An `Err` is the text of its `error` member.
pub(crate) fn summary(query: &str, summary: &Result<Summary, String>) -> Vec<u8> {
    let mut json = Json::with_capacity(1 << 10);
    json.open_object(None);
    summary_members(&mut json, query, summary.as_ref().map_err(String::as_str));
    json.close_object();
    json.into_bytes()
}

/// Returns a batch's answer: an array with one summary for each query. A value that was put off for want of
/// reads has a further last member, `"retry": true`.
pub(crate) fn summaries(queries: &[String], summaries: &[Result<Summary, NoSummary>]) -> Vec<u8> {
    let mut json = Json::default();
    json.open_array(None);
    for (query, summary) in queries.iter().zip(summaries) {
        json.open_object(None);
        let found = summary.as_ref().map_err(NoSummary::message);
        summary_members(&mut json, query, found.as_ref().copied().map_err(AsRef::as_ref));
        if matches!(summary, Err(NoSummary::OverBudget)) {
            json.raw(Some("retry"), "true");
        }
        json.close_object();
    }
    json.close_array();
    json.into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_value_that_was_put_off_is_marked_for_retry() {
        let queries = ["192.0.2.1", "nonsense", "192.0.2.2"].map(String::from);
        let results = [
            Ok(Summary::default()),
            Err(NoSummary::Unreadable("No value.".into())),
            Err(NoSummary::OverBudget),
        ];
        let body = String::from_utf8(summaries(&queries, &results)).unwrap();
        assert_eq!(body.matches("retry").count(), 1);
        assert!(body.ends_with(r#""as_of":null,"retry":true}]"#), "{body}");

        let rows: serde_json::Value = serde_json::from_str(&body).unwrap();
        assert_eq!(rows[1]["error"], "No value.");
        assert_eq!(
            rows[2]["error"],
            "The batch needs more reads than a request has. Ask for this value again."
        );
    }
}
