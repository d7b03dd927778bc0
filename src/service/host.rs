//! What the service needs from the place where it runs.

use crate::snapshot::Store;

/// What a [`Service`](crate::Service) needs from the place where it runs, for one request.
pub trait Host: Store {
    /// Milliseconds on a clock that does not go back.
    fn now_ms(&self) -> u64;

    /// Whether the client may run another search now. If not, it gets 429.
    fn admits_search(&self) -> impl Future<Output = bool> {
        async { true }
    }

    /// Whether the client could be on this machine. If not, naming `localhost` does not excuse it
    /// from HTTPS in reverse searches.
    fn client_may_be_local(&self) -> bool {
        true
    }

    /// Records one line of JSON about a failure.
    fn log(&self, _line: &str) {}
}
