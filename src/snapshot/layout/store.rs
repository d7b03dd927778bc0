//! The interface through which a snapshot is read.

/// A place where a snapshot is kept: Workers KV, a directory, or anything else with keys and values.
pub trait Store {
    /// Reads the value of a key. Returns `None` if the store has no such key.
    fn get(&self, key: &str) -> impl Future<Output = std::io::Result<Option<Vec<u8>>>>;
}
