//! What a snapshot is read from.

/// Where a snapshot is kept: Workers KV, a directory, or anything else with keys and values.
pub trait Store {
    /// The value of a key, or `None` if the store has none.
    fn get(&self, key: &str) -> impl Future<Output = std::io::Result<Option<Vec<u8>>>>;
}
