//! Serves HTTP/1 with hyper, and does for the engine what the Workers runtime does for the Worker.
//!
//! That is to make the request's URL absolute, to supply the body of a POST, and to compress the response.

use std::cell::Cell;
use std::convert::Infallible;
use std::io::{self, ErrorKind, Write};
use std::net::IpAddr;
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;
use http::uri::{Authority, PathAndQuery, Scheme};
use http::{Method, Request, Response, StatusCode, Uri, header};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::Watcher;
use rdap_edge::{Host, Service, Store};
use tokio::time::timeout;

use super::idle_timeout::IdleTimeout;
use super::server::Server;
use crate::store::Directory;
use crate::store::walk::block_on;

/// Answers the requests on one connection, until it closes or `watcher` reports a shutdown.
pub async fn connection(server: Arc<Server>, stream: IdleTimeout, peer: IpAddr, watcher: Watcher) {
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(server.idle_timeout);
    let answer = hyper::service::service_fn(move |request: Request<Incoming>| {
        let server = server.clone();
        async move {
            let (head, body) = request.into_parts();
            let body = if head.method == Method::POST { Some(server.read_body(body).await) } else { None };
            Ok::<_, Infallible>(server.answer(Request::from_parts(head, ()), body, peer))
        }
    });
    let _ = watcher.watch(builder.serve_connection(TokioIo::new(stream), answer)).await;
}

/// Returns the bytes of the whole 503 response, headers included, for a connection over the limit.
pub fn busy() -> Vec<u8> {
    let refusal = Service::refuse(StatusCode::SERVICE_UNAVAILABLE, "The server has too many connections.");
    let mut text = format!("HTTP/1.1 {}\r\n", refusal.status());
    for (name, value) in refusal.headers() {
        text.extend([name.as_str(), ": ", value.to_str().unwrap_or_default(), "\r\n"]);
    }
    text.push_str(&format!("content-length: {}\r\nconnection: close\r\n\r\n", refusal.body().len()));
    [text.as_bytes(), refusal.body()].concat()
}

impl Server {
    /// Reads the body of a POST, and fails with the kinds of error that [`Host::read_body`] lists.
    async fn read_body(&self, mut body: Incoming) -> io::Result<Vec<u8>> {
        if body.size_hint().lower() <= Service::MAX_BODY_BYTES as u64 {
            match timeout(self.idle_timeout, Limited::new(&mut body, Service::MAX_BODY_BYTES).collect())
                .await?
            {
                Ok(body) => return Ok(body.to_bytes().into()),
                Err(error) if error.is::<LengthLimitError>() => {}
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        // Most clients read no answer before they have sent everything, so the rest is read and discarded.
        tokio::spawn(timeout(
            self.idle_timeout,
            async move { while let Some(Ok(_)) = body.frame().await {} },
        ));
        Err(ErrorKind::FileTooLarge.into())
    }

    /// Runs the engine on a request. This is not `async`, so that the engine's future, which is not `Send`,
    /// never becomes part of the connection's task.
    fn answer(
        &self,
        mut request: Request<()>,
        body: Option<io::Result<Vec<u8>>>,
        peer: IpAddr,
    ) -> Response<Full<Bytes>> {
        let forwarded = request
            .headers()
            .get("x-forwarded-proto")
            .filter(|_| peer.is_loopback() || self.proxies.contains(&peer));
        let scheme = if forwarded.is_some_and(|scheme| scheme.as_bytes().eq_ignore_ascii_case(b"https")) {
            Scheme::HTTPS
        } else {
            Scheme::HTTP
        };
        let host = RequestHost {
            directory: &self.directory,
            is_local: peer.is_loopback() && forwarded.is_none(),
            body: Cell::new(body),
        };
        let mut response = match absolute_uri(&request, scheme) {
            Some(uri) => {
                *request.uri_mut() = uri;
                block_on(self.service.respond(&request, &host))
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

/// Makes a request's URI absolute by its `Host` header. Returns `None` if that is not a host and port.
fn absolute_uri<B>(request: &Request<B>, scheme: Scheme) -> Option<Uri> {
    let host = request.headers().get(header::HOST).map_or(&b"localhost"[..], |host| host.as_bytes());
    let authority = Authority::try_from(host).ok().filter(|authority| !authority.as_str().contains('@'))?;
    let target = request.uri().path_and_query().cloned().unwrap_or(PathAndQuery::from_static("/"));
    Uri::builder().scheme(scheme).authority(authority).path_and_query(target).build().ok()
}

/// Compresses a body at a level that favours speed.
fn gzip(body: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::with_capacity(body.len() / 4), Compression::new(2));
    encoder.write_all(body)?;
    encoder.finish()
}

/// The engine's host for one request: the directory, and what is known about the client.
struct RequestHost<'a> {
    /// The snapshot, which also has the clock and the log.
    directory: &'a Directory,
    /// Whether the peer is on loopback, and is not a proxy that forwards for someone else.
    is_local: bool,
    /// The body of a POST, which was read beforehand. It is `None` for other methods, and once taken.
    body: Cell<Option<io::Result<Vec<u8>>>>,
}

impl Store for RequestHost<'_> {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        self.directory.get(key).await
    }
}

impl Host for RequestHost<'_> {
    fn now_ms(&self) -> u64 {
        self.directory.now_ms()
    }

    fn client_may_be_local(&self) -> bool {
        self.is_local
    }

    async fn read_body(&self, _limit: usize) -> io::Result<Vec<u8>> {
        self.body.take().unwrap_or(Ok(Vec::new()))
    }

    fn log(&self, line: &str) {
        self.directory.log(line);
    }
}
