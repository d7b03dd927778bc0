//! Where a search continues on its next page.
//!
//! The server keeps nothing between pages. A search that stops early, because its page is full or its read
//! budget is spent, returns a [`Position`]: the keys of the first rows that it has not dealt with, and
//! whatever else it needs in order not to repeat an object. [`resume`] turns that into the [`Keys`] of a
//! cursor, and back again when the client asks for the next page.
//!
//! A position has keys and never offsets, and a scan starts at the first row at or after its key. So a
//! cursor also works in a newer snapshot, even if the row that it names is gone.
//!
//! A page that paused for the budget may be short or empty. But every search takes at least one step before
//! it pauses, even past the budget, so that a client who follows the cursors reaches the end.
//!
//! Clients hold cursors across releases, so the keys of a position must keep their meaning.

use super::failure::Failure;
use crate::query::{Cursor, Keys};

/// The state from which one kind of search continues.
pub(super) trait Position: Sized {
    /// Reads a position from a cursor's keys. Returns `None` if they cannot be one of this search.
    fn read(keys: &[Vec<u8>]) -> Option<Self>;
    /// Returns the keys that a cursor carries for this position.
    fn write(self) -> Vec<Vec<u8>>;
}

/// Runs a search from the position in a cursor's keys, or from its start if there are none. Returns the
/// keys for the next cursor, or `None` if the search ended.
pub(super) async fn resume<P: Position, E: Into<Failure>>(
    from: Option<&Keys>,
    search: impl AsyncFnOnce(Option<P>) -> Result<Option<P>, E>,
) -> Result<Option<Keys>, Failure> {
    let read = |Keys(keys): &Keys| P::read(keys).ok_or_else(|| Failure::Refused(Cursor::refusal()));
    let next = search(from.map(read).transpose()?).await.map_err(Into::into)?;
    Ok(next.map(|position| Keys(position.write())))
}

/// The position of a search that walks one table: the key of the next row to look at.
#[derive(Clone, PartialEq)]
pub(super) struct NextKey(pub Vec<u8>);

impl NextKey {
    /// Returns the key.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Returns the key, without copying it.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

impl Position for NextKey {
    fn read(keys: &[Vec<u8>]) -> Option<NextKey> {
        if let [key] = keys { Some(NextKey(key.clone())) } else { None }
    }

    fn write(self) -> Vec<Vec<u8>> {
        vec![self.into_bytes()]
    }
}

/// Returns the key at which a scan starts: the position, if that lies past the `start` of the search.
pub(super) fn start_key(start: Vec<u8>, from: Option<NextKey>) -> Vec<u8> {
    from.map(NextKey::into_bytes).filter(|key| *key > start).unwrap_or(start)
}

/// The position of a reverse search by entity, which may walk two indexes, one inside the other.
pub(super) struct ReversePosition {
    /// The next posting in the index that the first predicate drives.
    pub driver: NextKey,
    /// The next posting among the objects of the entity that `driver` names. `None` means its first.
    pub object: Option<NextKey>,
}

impl ReversePosition {
    /// Returns the position at the first object that a posting of the driving index leads to.
    pub fn at(driver: NextKey) -> ReversePosition {
        ReversePosition { driver, object: None }
    }
}

impl Position for ReversePosition {
    fn read(keys: &[Vec<u8>]) -> Option<ReversePosition> {
        let mut keys = keys.iter().cloned().map(NextKey);
        Some(ReversePosition { driver: keys.next()?, object: keys.next() })
    }

    fn write(self) -> Vec<Vec<u8>> {
        [self.driver].into_iter().chain(self.object).map(NextKey::into_bytes).collect()
    }
}
