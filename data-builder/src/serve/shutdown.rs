//! Tells whois connections that the server is stopping, and waits for them to end.
//!
//! hyper's `GracefulShutdown` does the same for HTTP, but accepts only its own connections.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

/// How long the clients of either protocol may take to finish after a signal.
pub const DRAIN_TIMEOUT: Duration = Duration::from_secs(10);

/// The listener's side of a shutdown.
#[derive(Default)]
pub struct Shutdown {
    /// When the shutdown began. Each open connection has a receiver.
    began: watch::Sender<Option<Instant>>,
}

/// A connection's side of a shutdown. The connection counts as open until it drops this.
pub struct ShutdownWatcher {
    began: watch::Receiver<Option<Instant>>,
}

impl Shutdown {
    /// Counts a new connection as open.
    pub fn watcher(&self) -> ShutdownWatcher {
        ShutdownWatcher { began: self.began.subscribe() }
    }

    /// Begins the shutdown, and waits until no connection is open.
    pub async fn finish(self) {
        self.began.send_replace(Some(Instant::now()));
        self.began.closed().await;
    }
}

impl ShutdownWatcher {
    /// Waits until a shutdown has begun, and has lasted for `time`.
    pub async fn has_lasted(&mut self, time: Duration) {
        let began = self.began.wait_for(Option::is_some).await.ok().and_then(|began| *began);
        if let Some(began) = began {
            sleep_until(began + time).await;
        }
    }
}
