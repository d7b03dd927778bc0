//! The routes under `api/`, which answer in plain JSON.

use super::parameters::split;
use super::refusal::unknown;
use super::{Cursor, Parameters, Refusal, scope};
use crate::resource::{Range, parse_asn};

#[derive(Debug)]
pub enum Api {
    /// The value as it was given.
    Summary(String),
    Summaries(Vec<String>),
    Routes(RouteSearch),
    Validity {
        origin: u32,
        prefix: Range,
    },
}

#[derive(Debug)]
pub struct RouteSearch {
    /// AS numbers or addresses.
    pub value: Range,
    pub cursor: Option<Cursor>,
    /// What binds a cursor to this search.
    pub scope: String,
}

impl Api {
    /// `path` is decoded, and follows `api/`.
    pub(super) fn parse(path: &str, parameters: &Parameters) -> Result<Api, Refusal> {
        match path.strip_prefix("v1/").map(split) {
            Some(("summary", value)) => Ok(Api::Summary(value.to_owned())),
            Some(("routes", value)) => {
                let value = match value.contains(['.', ':']) {
                    true => Range::parse_ip(value)?,
                    false => Range::parse_asns(value)
                        .map_err(|_| unknown(value, "an AS number, a prefix or an address"))?,
                };
                let scope = scope::of_routes(value);
                let cursor =
                    parameters.get("cursor")?.map(|text| Cursor::decode(text, &scope)).transpose()?;
                Ok(Api::Routes(RouteSearch { value, cursor, scope }))
            }
            Some(("validity", rest)) => {
                let (origin, prefix) = split(rest);
                let origin = parse_asn(origin)?;
                if !prefix.contains('/') {
                    return Err(unknown(prefix, "a prefix with its length"));
                }
                Ok(Api::Validity { origin, prefix: Range::parse_ip(prefix)? })
            }
            _ => Err(unknown(
                path,
                "a route of the API: use v1/summary/VALUE, v1/routes/VALUE or v1/validity/ASN/PREFIX",
            )),
        }
    }
}
