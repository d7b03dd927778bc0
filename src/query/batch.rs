//! The body of a request for several summaries.

use http::StatusCode;
use serde_json::value::RawValue;

use super::Refusal;

const MAX_VALUES: usize = 100;
pub const MAX_BATCH_BYTES: usize = 64 << 10;

/// Lines, or a JSON array. The body tells which, since few clients send the right media type.
pub fn batch_values(body: &[u8]) -> Result<Vec<String>, Refusal> {
    let text = String::from_utf8_lossy(body);
    let text = text.trim_start_matches('\u{feff}');
    let values: Vec<String> = match serde_json::from_str::<Vec<&RawValue>>(text) {
        Ok(elements) => elements.into_iter().take(MAX_VALUES + 1).map(element_text).collect(),
        Err(error) if is_meant_as_json(text) => {
            return Err(Refusal::bad_request(format!("The body is not a JSON array: {error}.")));
        }
        Err(_) => {
            let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
            lines.take(MAX_VALUES + 1).map(str::to_owned).collect()
        }
    };
    match values.len() {
        ..=MAX_VALUES => Ok(values),
        _ => {
            Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("A batch may have {MAX_VALUES} values.")))
        }
    }
}

/// A number is then an AS number, and anything else that is no string gets its own error.
fn element_text(element: &RawValue) -> String {
    serde_json::from_str(element.get()).unwrap_or_else(|_| element.get().to_owned())
}

/// A line may start with a bracket too: `[2001:db8::1]:443`.
fn is_meant_as_json(text: &str) -> bool {
    let text = text.trim_start();
    let opens_array = |rest: &str| rest.trim_start().starts_with(['"', '\'', '{']) || !rest.contains(']');
    text.starts_with('{') || text.strip_prefix('[').is_some_and(opens_array)
}
