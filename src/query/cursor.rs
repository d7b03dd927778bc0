//! Cursors (RFC 8977): the text by which a client asks for the next page of a search.
//!
//! A cursor is the page number and the keys in postcard's encoding, then a check of those bytes and the
//! search's [scope](super::scope), all in URL-safe Base64. Clients hold cursors across releases, so this
//! encoding must not change. Cursors hold keys and not offsets, so they also outlive the snapshot that
//! issued them.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::Refusal;

const CHECK_BYTES: usize = 9;

/// A decoded cursor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cursor {
    /// The number of the page that the cursor leads to.
    pub page: u32,
    /// Where that page starts.
    pub keys: Keys,
}

/// The place where a search continues, as a cursor carries it. Each kind of search reads the keys into a
/// position of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Keys(pub Vec<Vec<u8>>);

impl Cursor {
    /// Returns the text of the cursor, which is good only for the search with this scope.
    pub fn encode(&self, scope: &str) -> String {
        let mut bytes = postcard::to_allocvec(self).unwrap_or_default();
        bytes.extend(check(scope, &bytes));
        URL_SAFE_NO_PAD.encode(bytes)
    }

    /// Reads a cursor. Refuses one that is damaged, or that was issued for another scope.
    pub fn decode(text: &str, scope: &str) -> Result<Cursor, Refusal> {
        let checked = |bytes: Vec<u8>| {
            let (body, given) = bytes.split_last_chunk()?;
            postcard::from_bytes(body).ok().filter(|_| check(scope, body) == *given)
        };
        URL_SAFE_NO_PAD.decode(text).ok().and_then(checked).ok_or_else(Cursor::refusal)
    }

    /// Returns the 400 for a cursor that a search cannot continue from.
    pub fn refusal() -> Refusal {
        Refusal::bad_request("This cursor does not belong to this search. Start again from the first page.")
    }
}

/// Hashes a cursor with its scope. This catches mistakes, and needs no secret: a forged cursor only chooses
/// where to start among results that the client may see anyway.
fn check(scope: &str, body: &[u8]) -> [u8; CHECK_BYTES] {
    let mut check = [0; CHECK_BYTES];
    blake3::Hasher::new().update(scope.as_bytes()).update(&[0]).update(body).finalize_xof().fill(&mut check);
    check
}
