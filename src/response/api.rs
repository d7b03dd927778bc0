//! The plain JSON of the routes under `api/`.

use http::StatusCode;

use super::json::Json;
use super::{Context, format_time};
use crate::query::{Cursor, RouteSearch};
use crate::record::Route;
use crate::resource::Range;
use crate::search::{RoutePage, State, Validity, Verdict};
use crate::snapshot::{Catalog, SourceKind};
use crate::summary::{Member, Summary, each_member};

pub(crate) const JSON: &str = "application/json";
/// Follows the base URL, and is followed by an AS number or addresses.
pub(super) const ROUTES_PATH: &str = "/api/v1/routes/";

fn object(members: impl FnOnce(&mut Json)) -> Vec<u8> {
    let mut json = Json::with_capacity(256);
    json.open_object(None);
    members(&mut json);
    json.close_object();
    json.into_bytes()
}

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

/// A route as the API gives it, without its RPKI state.
pub fn exported_route(route: &Route) -> Vec<u8> {
    object(|json| route_members(json, route))
}

impl Context<'_> {
    pub(crate) fn summary_url(&self, value: Range) -> String {
        format!("{}/api/v1/summary/{value}", self.base)
    }

    pub(crate) fn routes(&self, search: &RouteSearch, page: &RoutePage) -> Vec<u8> {
        object(|json| {
            json.open_array(Some("routes"));
            for (route, state) in &page.routes {
                json.open_object(None);
                route_members(json, route);
                match state {
                    Some(state) => json.plain("rpki", &[state.name()]),
                    None => json.raw(Some("rpki"), "null"),
                }
                json.close_object();
            }
            json.close_array();
            let Some(keys) = page.next.clone() else { return json.raw(Some("next"), "null") };
            let number = search.cursor.as_ref().map_or(1, |cursor| cursor.page);
            let cursor = Cursor { page: number.saturating_add(1), keys }.encode(&search.scope);
            json.plain("next", &[self.base, ROUTES_PATH, &search.value.to_string(), "?cursor=", &cursor]);
        })
    }
}

/// Routinator's `reason` and `description`, word for word, since its clients may compare them.
fn explanation(validity: &Validity) -> (&'static str, &'static str) {
    match validity.state() {
        State::Valid => ("", "At least one VRP Matches the Route Prefix"),
        State::NotFound => ("", "No VRP Covers the Route Prefix"),
        State::Invalid if validity.with(Verdict::OtherOrigin).next().is_some() => {
            ("as", "At least one VRP Covers the Route Prefix, but no VRP ASN matches the route origin ASN")
        }
        State::Invalid => (
            "length",
            "At least one VRP Covers the Route Prefix, but the Route Prefix length is greater than the \
             maximum length allowed by VRP(s) matching this route origin ASN",
        ),
    }
}

/// In the shape of Routinator's answer.
pub(crate) fn validated_route(catalog: &Catalog, origin: u32, prefix: Range, validity: &Validity) -> Vec<u8> {
    let (reason, description) = explanation(validity);
    object(|json| {
        json.open_object(Some("validated_route"));
        json.open_object(Some("route"));
        json.plain("origin_asn", &["AS", &origin.to_string()]);
        json.plain("prefix", &[&prefix.to_string()]);
        json.close_object();
        json.open_object(Some("validity"));
        json.plain("state", &[validity.state().name()]);
        json.string("reason", reason);
        json.plain("description", &[description]);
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

fn summary_object(json: &mut Json, query: &str, summary: &Result<Summary, String>) {
    json.open_object(None);
    each_member(query, summary.as_ref().map_err(String::as_str), |name, member| match member {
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
    json.close_object();
}

pub(crate) fn summary(query: &str, summary: &Result<Summary, String>) -> Vec<u8> {
    let mut json = Json::with_capacity(1 << 10);
    summary_object(&mut json, query, summary);
    json.into_bytes()
}

pub(crate) fn summaries(queries: &[String], summary: &[Result<Summary, String>]) -> Vec<u8> {
    let mut json = Json::default();
    json.open_array(None);
    queries.iter().zip(summary).for_each(|(query, summary)| summary_object(&mut json, query, summary));
    json.close_array();
    json.into_bytes()
}
