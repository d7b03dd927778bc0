//! Tests of the parsers, with expected values from the RFCs and `docs/queries.md`.

mod scopes;
mod urls;
mod values;

use super::{Parameters, Query, Refusal};

/// Parses what follows the base URL and its slash.
fn parse(url: &str) -> Result<Query, Refusal> {
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    Query::parse(path, &Parameters::parse(query))
}
