//! The trait through which the service reaches its store, its clock and its client.

use std::io;
use std::time::SystemTime;

use crate::snapshot::Store;

/// What a [`Service`](crate::Service) needs from the place where it runs, for one request.
///
/// A host is a [`Store`] with a clock. Only [`now_ms`](Host::now_ms) is required. The other methods have
/// defaults that suit a local store, with no cache, rate limit, request bodies or log. A host that knows
/// something about the client, such as its address, is made anew for each request.
///
/// The futures need not be `Send`; see [`Service::respond`](crate::Service::respond).
pub trait Host: Store {
    /// Returns the time in milliseconds, on a clock that does not go back.
    ///
    /// It may start anywhere, but all hosts of one service must use the same clock, since the service
    /// tells by it when to read the manifest again.
    fn now_ms(&self) -> u64;

    /// Returns the seconds since 1970, by which `/health` tells the age of a source.
    ///
    /// If this returns `None`, a request for that check gets 501. The default uses the system's clock, and
    /// returns `None` on `wasm32`.
    fn unix_seconds(&self) -> Option<i64> {
        // WASM has no clock of its own, and would panic.
        let now = cfg!(not(target_arch = "wasm32")).then(SystemTime::now)?;
        now.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs().try_into().ok()
    }

    /// Waits for `ms` milliseconds before a failed read is retried. The default does not wait.
    fn pause(&self, ms: u64) -> impl Future<Output = ()> {
        let _ = ms;
        async {}
    }

    /// Returns whether a read that failed with this error should be retried. The default retries every one.
    ///
    /// A host that gives its reads a deadline can decline here, so that a request waits for it only once.
    fn is_worth_retrying(&self, error: &io::Error) -> bool {
        let _ = error;
        true
    }

    /// Waits for as long as a request should wait for a key that it can do without.
    ///
    /// The service runs this beside a read of the manifest when it has an earlier one. If this ends first,
    /// the read is dropped, the request goes on with the earlier manifest, and the service calls
    /// [`refreshes_later`](Host::refreshes_later). The default never ends.
    fn until_overdue(&self, key: &str) -> impl Future<Output = ()> {
        let _ = key;
        std::future::pending()
    }

    /// Returns a read of a key that bypasses the store's cache, for a value that was absent or damaged.
    ///
    /// The default returns `None`, which means that there is no such cache. The read must not start until
    /// the future is polled, because the service also calls this only to learn whether it returns `Some`.
    fn get_again(&self, key: &str) -> Option<impl Future<Output = io::Result<Option<Vec<u8>>>>> {
        let _ = key;
        None::<std::future::Pending<_>>
    }

    /// Asks the host to call [`Service::refresh`](crate::Service::refresh) soon, in the background, and
    /// returns whether it will. If not, which is the default, the request reads the manifest itself.
    ///
    /// The service holds a lock during this call, so the host must only schedule the refresh here.
    fn refreshes_later(&self) -> bool {
        false
    }

    /// Returns whether the client may run another search now. If not, it gets 429.
    ///
    /// This is asked once for each search, route list or batch, before anything is read, and never for a
    /// lookup. The default admits every client.
    fn admits_search(&self) -> impl Future<Output = bool> {
        async { true }
    }

    /// Returns whether the client could be on this machine.
    ///
    /// A reverse search needs HTTPS, unless its URL names `localhost` or a loopback address and this returns
    /// `true`, as the default does. A client chooses its own `Host` header, so a server that knows the peer's
    /// address should check it here.
    fn client_may_be_local(&self) -> bool {
        true
    }

    /// Returns the body of a POST, which may have at most `limit` bytes. It is called at most once.
    ///
    /// # Errors
    ///
    /// The kind of the error decides the response:
    ///
    /// | Kind | Meaning | Status |
    /// |---|---|---|
    /// | [`FileTooLarge`](io::ErrorKind::FileTooLarge) | The body is over the limit. | 413 |
    /// | [`TimedOut`](io::ErrorKind::TimedOut) | It came too slowly. | 408 |
    /// | [`Unsupported`](io::ErrorKind::Unsupported) | The host reads no bodies. This is the default. | 501 |
    /// | Any other | It ended early. | 400 |
    fn read_body(&self, limit: usize) -> impl Future<Output = io::Result<Vec<u8>>> {
        let _ = limit;
        async { Err(io::ErrorKind::Unsupported.into()) }
    }

    /// Records one line of JSON about a failure to read the snapshot. The default discards it.
    ///
    /// The line has no URL or header of the request, and no trailing newline.
    fn log(&self, _line: &str) {}
}
