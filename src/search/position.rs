//! Where a page continues. Each search has a position of its own, which cursors carry as keys.
//!
//! Clients hold cursors across releases, so the keys of a position must keep their meaning.

use super::failure::Failure;
use crate::query::{Cursor, Keys};

pub(super) trait Position: Sized {
    /// `None` for keys that this search never writes.
    fn read(keys: &[Vec<u8>]) -> Option<Self>;
    fn write(self) -> Vec<Vec<u8>>;
}

/// Runs a search from a cursor's position, and returns the next cursor's keys unless it ended.
pub(super) async fn resume<P: Position, E: Into<Failure>>(
    from: Option<&Keys>,
    search: impl AsyncFnOnce(Option<P>) -> Result<Option<P>, E>,
) -> Result<Option<Keys>, Failure> {
    let read = |keys: &Keys| P::read(&keys.0).ok_or_else(|| Failure::Refused(Cursor::refusal()));
    let next = search(from.map(read).transpose()?).await.map_err(Into::into)?;
    Ok(next.map(|position| Keys(position.write())))
}

/// The position of a search that walks one table: the key of the next row.
#[derive(Clone)]
pub(super) struct NextKey(pub Vec<u8>);

impl Position for NextKey {
    fn read(keys: &[Vec<u8>]) -> Option<NextKey> {
        if let [key] = keys { Some(NextKey(key.clone())) } else { None }
    }

    fn write(self) -> Vec<Vec<u8>> {
        vec![self.0]
    }
}

/// Where a scan starts: at the position, if that lies past the start of the search.
pub(super) fn start_key(start: Vec<u8>, from: Option<NextKey>) -> Vec<u8> {
    from.map(|NextKey(key)| key).filter(|key| *key > start).unwrap_or(start)
}

pub(super) struct ReversePosition {
    /// In the index that the first predicate drives.
    pub driver: NextKey,
    /// Among the objects of the entity that `driver` names, if the page ended there.
    pub object: Option<NextKey>,
}

impl ReversePosition {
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
        [self.driver].into_iter().chain(self.object).map(|NextKey(key)| key).collect()
    }
}
