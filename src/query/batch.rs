//! Parses the body of a batch: a request for the summaries of several values.

use http::StatusCode;
use serde_json::value::RawValue;

use super::Refusal;

const MAX_VALUES: usize = 100;
/// The longest body that a batch may have. The caller enforces this as it reads the body.
pub const MAX_BATCH_BYTES: usize = 64 << 10;

/// Returns the values of a batch, which is either a JSON array or one value on each line. The body itself
/// tells which, since few clients send the right media type.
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

/// Returns a string's content, or the JSON text of any other element. A number is then read as an AS
/// number, and anything else gets an error of its own without failing the batch.
fn element_text(element: &RawValue) -> String {
    serde_json::from_str(element.get()).unwrap_or_else(|_| element.get().to_owned())
}

/// Guesses whether a body that is no JSON array was meant as one. The first character is not enough, since
/// a line may start with a bracket too: `[2001:db8::1]:443`.
fn is_meant_as_json(text: &str) -> bool {
    let text = text.trim_start();
    let opens_array = |rest: &str| rest.trim_start().starts_with(['"', '\'', '{']) || !rest.contains(']');
    text.starts_with('{') || text.strip_prefix('[').is_some_and(opens_array)
}
