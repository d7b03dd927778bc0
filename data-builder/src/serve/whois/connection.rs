//! Carries bytes between one whois client's socket and its [`Dialogue`], and ends a connection that idles.
//!
//! During a shutdown, a dialogue goes on for as long as the server can wait. If it is not over by then, it
//! ends with an error line after a whole answer, so that the client does not take a part for the whole.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout, timeout_at};

use super::dialogue::Dialogue;
use crate::serve::idle_timeout::IdleTimeout;
use crate::serve::server::Server;
use crate::serve::shutdown::{DRAIN_TIMEOUT, ShutdownWatcher};

/// The line that a client gets when the server has no room for its connection.
pub const BUSY: &str = "Error: the server has too many connections.\n";
/// The time that a client which is still sending may take to notice the close.
const LINGER: Duration = Duration::from_secs(1);
/// How long a shutdown waits for the query of a client that has connected, but has sent nothing.
const FIRST_BYTE_WAIT: Duration = Duration::from_secs(1);

/// Serves one client until its dialogue is over, it idles for too long, its socket fails, or a shutdown can
/// wait no longer.
pub async fn connection(server: Arc<Server>, mut stream: IdleTimeout, mut shutdown: ShutdownWatcher) {
    if converse(&server, &mut stream, &mut shutdown).await.is_ok() && stream.shutdown().await.is_ok() {
        // Closing over unread bytes would reset the connection, and the last answers might be lost.
        let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
    }
}

async fn converse(
    server: &Server,
    stream: &mut IdleTimeout,
    shutdown: &mut ShutdownWatcher,
) -> io::Result<()> {
    let (mut dialogue, mut bytes) = (Dialogue::new(server.banner_host.clone()), vec![0; 4096]);
    let mut deadline = Instant::now() + server.idle_timeout;
    let mut shutdown_wait = FIRST_BYTE_WAIT;
    while !dialogue.is_over() {
        let read = tokio::select! {
            // The shutdown comes first, since a client may always have more to read.
            biased;
            () = shutdown.has_lasted(shutdown_wait) => {
                return stream.write_all(b"Error: the server is shutting down.\n").await;
            }
            read = timeout_at(deadline, stream.read(&mut bytes)) => read,
        };
        shutdown_wait = DRAIN_TIMEOUT - LINGER;
        let Ok(read) = read else {
            let seconds = server.idle_timeout.as_secs();
            return stream
                .write_all(format!("Error: no line came for {seconds} seconds.\n").as_bytes())
                .await;
        };
        let lines = dialogue.lines;
        let answer = dialogue.receive(&bytes[..read?], &server.service, &server.directory);
        stream.write_all(answer.as_bytes()).await?;
        // Only a whole line buys time, so that a trickle of bytes cannot hold a place.
        if dialogue.lines > lines {
            deadline = Instant::now() + server.idle_timeout;
        }
        tokio::task::yield_now().await;
    }
    Ok(())
}
