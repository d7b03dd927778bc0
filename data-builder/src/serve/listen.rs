//! Accepts HTTP and whois connections, up to a limit for each, until SIGTERM or SIGINT comes.

use std::io::{Read, Write};
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpStream};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::Semaphore;

use super::idle_timeout::IdleTimeout;
use super::server::Server;
use super::shutdown::{DRAIN_TIMEOUT, Shutdown};
use super::{http, whois};
use crate::terminal;

/// Serves HTTP, and whois if it has an address, until a signal comes and the clients have finished.
pub fn run(server: Server, http: SocketAddr, whois: Option<SocketAddr>) -> Result<()> {
    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(listen(
        Arc::new(server),
        http,
        whois,
    ))
}

/// Listens on an address, which an error names.
async fn bind(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))
}

/// Does the work of [`run`] inside the runtime.
async fn listen(
    server: Arc<Server>,
    http_address: SocketAddr,
    whois_address: Option<SocketAddr>,
) -> Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let http_listener = bind(http_address).await?;
    let whois_listener = match whois_address {
        Some(address) => Some(bind(address).await?),
        None => None,
    };
    terminal::say(format!("Serving on http://{}/", http_listener.local_addr()?));
    if let Some(listener) = &whois_listener {
        terminal::say(format!("Serving whois on {}", listener.local_addr()?));
    }

    let (requests, dialogues) = (GracefulShutdown::new(), Shutdown::default());
    let serve_http = accept(http_listener, &server, http::busy(), |stream, peer| {
        http::connection(server.clone(), stream, peer, requests.watcher())
    });
    let serve_whois = async {
        let Some(listener) = whois_listener else { return std::future::pending().await };
        accept(listener, &server, whois::BUSY.into(), |stream, _| {
            whois::connection(server.clone(), stream, dialogues.watcher())
        })
        .await
    };
    tokio::select! {
        () = serve_http => {}
        () = serve_whois => {}
        _ = terminate.recv() => {}
        _ = interrupt.recv() => {}
    }
    let drained = async { tokio::join!(requests.shutdown(), dialogues.finish()) };
    let _ = tokio::time::timeout(DRAIN_TIMEOUT, drained).await;
    Ok(())
}

/// Spawns `serve` for each connection, for ever. A connection over the limit is sent `busy` and closed.
async fn accept<F: Future<Output = ()> + Send + 'static>(
    listener: TcpListener,
    server: &Server,
    busy: Vec<u8>,
    serve: impl Fn(IdleTimeout, IpAddr) -> F,
) {
    let permits = Arc::new(Semaphore::new(server.max_connections as usize));
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            // The process is most likely out of descriptors. Connections that end will free some.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let Ok(permit) = permits.clone().try_acquire_owned() else {
            turn_away(stream, &busy);
            continue;
        };
        let _ = stream.set_nodelay(true);
        let connection = serve(IdleTimeout::new(stream, server.idle_timeout), peer.ip().to_canonical());
        tokio::spawn(async move {
            connection.await;
            drop(permit);
        });
    }
}

/// Sends a message and closes the connection without waiting, so that a refused client holds nothing.
fn turn_away(stream: TcpStream, message: &[u8]) {
    let Ok(mut stream) = stream.into_std() else { return };
    // Closing over an unread request would reset the connection, and the message might be lost.
    let _ = stream.read(&mut [0; 4096]);
    let _ = stream.write(message);
}
