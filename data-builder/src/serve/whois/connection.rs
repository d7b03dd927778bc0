//! Carries bytes between one whois client's socket and its [`Dialogue`], and ends a connection that idles.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout, timeout_at};

use super::dialogue::Dialogue;
use crate::serve::idle_timeout::IdleTimeout;
use crate::serve::server::Server;

/// The line that a client gets when the server has no room for its connection.
pub const BUSY: &str = "Error: the server has too many connections.\n";
/// The time that a client which is still sending may take to notice the close.
const LINGER: Duration = Duration::from_secs(1);

/// Serves one client until its dialogue is over, it idles for too long, or its socket fails.
pub async fn connection(server: Arc<Server>, mut stream: IdleTimeout) {
    if converse(&server, &mut stream).await.is_ok() && stream.shutdown().await.is_ok() {
        // Closing over unread bytes would reset the connection, and the last answers might be lost.
        let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
    }
}

async fn converse(server: &Server, stream: &mut IdleTimeout) -> io::Result<()> {
    let (mut dialogue, mut bytes) = (Dialogue::new(server.banner_host.clone()), vec![0; 4096]);
    let mut deadline = Instant::now() + server.idle_timeout;
    while !dialogue.is_over() {
        let Ok(read) = timeout_at(deadline, stream.read(&mut bytes)).await else {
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
