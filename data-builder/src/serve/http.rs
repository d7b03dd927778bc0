//! The native server: the Worker's engine behind hyper, reading a directory.

use std::convert::Infallible;
use std::io::{self, Write};
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use http::uri::{Authority, PathAndQuery, Scheme};
use http::{Request, Response, StatusCode, Uri, header};
use http_body_util::Full;
use hyper::body::Bytes;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use rdap_edge::{Host, Service, Settings, Store};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};

use crate::store::Directory;
use crate::store::walk::now;
use crate::terminal;

/// How long requests under way may take to finish after a signal.
const DRAIN: Duration = Duration::from_secs(10);

struct Server {
    service: Service,
    directory: Directory,
    proxies: Vec<IpAddr>,
}

pub fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    text.to_socket_addrs()
        .ok()
        .and_then(|mut found| found.next())
        .ok_or("expected an address and port, such as 127.0.0.1:8080")
}

pub fn run(
    directory: Directory,
    settings: Settings,
    address: SocketAddr,
    proxies: Vec<IpAddr>,
) -> Result<()> {
    directory.live()?;
    let server = Arc::new(Server { service: Service::new(settings), directory, proxies });
    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(listen(server, address))
}

async fn listen(server: Arc<Server>, address: SocketAddr) -> Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let listener = TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))?;
    terminal::say(format!("Serving on http://{}/", listener.local_addr()?));
    let connections = GracefulShutdown::new();
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
        };
        let Ok((stream, peer)) = accepted else {
            // Out of descriptors, most likely. Connections that end will free some.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let server = server.clone();
        let answer = hyper::service::service_fn(move |request| {
            std::future::ready(Ok::<_, Infallible>(server.answer(request, peer.ip().to_canonical())))
        });
        // The timer makes hyper drop a client that never finishes its headers.
        let connection =
            http1::Builder::new().timer(TokioTimer::new()).serve_connection(TokioIo::new(stream), answer);
        tokio::spawn(connections.watch(connection));
    }
    drop(listener);
    let _ = tokio::time::timeout(DRAIN, connections.shutdown()).await;
    Ok(())
}

impl Server {
    fn answer<B>(&self, mut request: Request<B>, peer: IpAddr) -> Response<Full<Bytes>> {
        let forwarded = request
            .headers()
            .get("x-forwarded-proto")
            .filter(|_| peer.is_loopback() || self.proxies.contains(&peer));
        let scheme = if forwarded.is_some_and(|it| it.as_bytes().eq_ignore_ascii_case(b"https")) {
            Scheme::HTTPS
        } else {
            Scheme::HTTP
        };
        let client =
            Client { directory: &self.directory, is_local: peer.is_loopback() && forwarded.is_none() };
        let mut response = match absolute_uri(&request, scheme) {
            Some(uri) => {
                *request.uri_mut() = uri;
                now(self.service.respond(&request, &client))
            }
            None => Service::refuse_url(
                request.uri().path(),
                StatusCode::BAD_REQUEST,
                "The Host header is not a host name.",
            ),
        };
        if response.headers().contains_key(header::CONTENT_ENCODING) && !response.body().is_empty() {
            match gzip(response.body()) {
                Ok(compressed) => *response.body_mut() = compressed,
                Err(_) => _ = response.headers_mut().remove(header::CONTENT_ENCODING),
            }
        }
        response.map(Full::from)
    }
}

fn absolute_uri<B>(request: &Request<B>, scheme: Scheme) -> Option<Uri> {
    let host = request.headers().get(header::HOST).map_or(&b"localhost"[..], |host| host.as_bytes());
    let authority = Authority::try_from(host).ok().filter(|it| !it.as_str().contains('@'))?;
    let target = request.uri().path_and_query().cloned().unwrap_or(PathAndQuery::from_static("/"));
    Uri::builder().scheme(scheme).authority(authority).path_and_query(target).build().ok()
}

fn gzip(body: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::with_capacity(body.len() / 4), Compression::new(2));
    encoder.write_all(body)?;
    encoder.finish()
}

/// The directory, as one client's request sees it.
struct Client<'a> {
    directory: &'a Directory,
    is_local: bool,
}

impl Store for Client<'_> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        self.directory.get(key).await
    }
}

impl Host for Client<'_> {
    fn now_ms(&self) -> u64 {
        self.directory.now_ms()
    }

    fn client_may_be_local(&self) -> bool {
        self.is_local
    }

    fn log(&self, line: &str) {
        self.directory.log(line);
    }
}
