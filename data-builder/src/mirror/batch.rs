//! Makes one `POST /api/v1/summary`, and checks that the answer is about the values that were sent.

use anyhow::{Context, Result, ensure};
use rdap_edge::resource::Range;
use rdap_edge::summary::{Summary, value_text};
use serde_json::Value;
use serde_json::value::RawValue;

use super::client::{Client, Persistence};

/// The most values that every release of the mirror takes in one request. No value has over 80 bytes, so
/// they are also within the limit on the body.
pub(super) const MAX_VALUES: usize = 100;
/// The largest row that is parsed. A tree of JSON values takes many times the memory of its text.
const MAX_ROW_BYTES: usize = 64 << 10;
/// The `error` by which the first release puts a value off, since it has no member `retry`.
const FIRST_RELEASES_RETRY: &str = "The batch needs more reads than a request has. Ask for this value again.";

/// What a mirror said about one value.
pub(super) enum Row {
    /// The summary, or the reason why the row gives none. Asking again would not change it.
    Answered(Result<Summary, String>),
    /// The request ran out of reads, and the value must be sent again.
    PutOff,
}

/// Asks for the summaries of up to [`MAX_VALUES`] values, and returns one row for each. Only the parsed
/// values are sent, so no other text of the input reaches the mirror.
pub(super) fn ask(client: &Client, values: &[Range], persistence: Persistence) -> Result<Vec<Row>> {
    let queries: Vec<String> = values.iter().copied().map(value_text).collect();
    let body = client.post("api/v1/summary", &serde_json::to_vec(&queries)?, persistence)?;
    // The parser's message is left out, because it may quote the body.
    let rows: Vec<&RawValue> =
        serde_json::from_slice(&body).ok().context("the mirror's answer is not a JSON array of summaries")?;
    ensure!(rows.len() == values.len(), "the mirror gave {} rows for {} values", rows.len(), values.len());
    let read = |((row, query), &value): ((&RawValue, &String), &Range)| {
        ensure!(
            row.get().len() <= MAX_ROW_BYTES,
            "a row of the mirror's answer is over {MAX_ROW_BYTES} bytes"
        );
        let json: Value = serde_json::from_str(row.get()).context("the mirror's answer is not sound JSON")?;
        ensure!(json["query"] == *query, "the mirror answered for another value than it was asked for");
        Ok(read_row(client, value, &json))
    };
    rows.into_iter().zip(&queries).zip(values).map(read).collect()
}

fn read_row(client: &Client, value: Range, json: &Value) -> Row {
    match &json["error"] {
        error if json["retry"] == true || error == FIRST_RELEASES_RETRY => Row::PutOff,
        Value::Null => Row::Answered(
            Summary::from_json(value, json)
                .map_err(|fault| format!("The mirror's summary is unusable: {fault}.")),
        ),
        error => Row::Answered(Err(format!(
            "The mirror gave no summary: {}.",
            client.quote(error.as_str().unwrap_or_default())
        ))),
    }
}
