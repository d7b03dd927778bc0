//! RFC 8977 cursors. They hold keys, not offsets, so they outlive the snapshot that issued them.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::Refusal;

const CHECK_BYTES: usize = 9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cursor {
    /// The number of the page that the cursor leads to.
    pub page: u32,
    pub keys: Keys,
}

/// Where to continue, as a cursor carries it. Each search reads this into a position of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Keys(pub Vec<Vec<u8>>);

impl Cursor {
    /// `scope` identifies the search; the cursor is good for no other.
    pub fn encode(&self, scope: &str) -> String {
        let mut bytes = postcard::to_allocvec(self).unwrap_or_default();
        bytes.extend(check(scope, &bytes));
        URL_SAFE_NO_PAD.encode(bytes)
    }

    pub fn decode(text: &str, scope: &str) -> Result<Cursor, Refusal> {
        let checked = |bytes: Vec<u8>| {
            let (body, given) = bytes.split_last_chunk()?;
            postcard::from_bytes(body).ok().filter(|_| check(scope, body) == *given)
        };
        URL_SAFE_NO_PAD.decode(text).ok().and_then(checked).ok_or_else(Cursor::refusal)
    }

    pub fn refusal() -> Refusal {
        Refusal::bad_request("This cursor does not belong to this search. Start again from the first page.")
    }
}

/// Needs no secret: a cursor only chooses where to start among results that the client may see.
fn check(scope: &str, body: &[u8]) -> [u8; CHECK_BYTES] {
    let mut check = [0; CHECK_BYTES];
    blake3::Hasher::new().update(scope.as_bytes()).update(&[0]).update(body).finalize_xof().fill(&mut check);
    check
}
