//! What the service needs from the place where it runs.

use std::io;
use std::time::SystemTime;

use crate::snapshot::Store;

/// What a [`Service`](crate::Service) needs from the place where it runs, for one request.
pub trait Host: Store {
    /// Milliseconds on a clock that does not go back.
    fn now_ms(&self) -> u64;

    /// Seconds since 1970, by which `/health` tells the age of a source. Without them, asking for
    /// that gets 501.
    fn unix_seconds(&self) -> Option<i64> {
        // WASM has no clock of its own, and would panic.
        let now = cfg!(not(target_arch = "wasm32")).then(SystemTime::now)?;
        now.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs().try_into().ok()
    }

    /// Waits before a read that failed is tried again.
    fn pause(&self, ms: u64) -> impl Future<Output = ()> {
        let _ = ms;
        async {}
    }

    /// Reads a key past the store's cache, after a value was absent or damaged. `None` if there is
    /// no such cache. The read starts when the future is polled.
    fn get_again(&self, key: &str) -> Option<impl Future<Output = io::Result<Option<Vec<u8>>>>> {
        let _ = key;
        None::<std::future::Pending<_>>
    }

    /// Asks the host to call [`Service::refresh`](crate::Service::refresh) soon, beside this request.
    /// If it says no, the request reads the manifest itself.
    fn refreshes_later(&self) -> bool {
        false
    }

    /// Whether the client may run another search now. If not, it gets 429.
    fn admits_search(&self) -> impl Future<Output = bool> {
        async { true }
    }

    /// Whether the client could be on this machine. If not, naming `localhost` does not excuse it
    /// from HTTPS in reverse searches.
    fn client_may_be_local(&self) -> bool {
        true
    }

    /// The body of a POST. One of over `limit` bytes is the error [`io::ErrorKind::FileTooLarge`].
    /// Without this method, a batch of summaries gets 501.
    fn read_body(&self, limit: usize) -> impl Future<Output = io::Result<Vec<u8>>> {
        let _ = limit;
        async { Err(io::ErrorKind::Unsupported.into()) }
    }

    /// Records one line of JSON about a failure.
    fn log(&self, _line: &str) {}
}
