//! Turns an `http::Request` into an `http::Response`, on any [`Host`].
//!
//! [`Service`] is the public type, and owns all that outlives a request. A request passes through:
//!
//! 1. [`router`] checks the method and the URL, serves the [`explorer`]'s files, parses the query, and
//!    applies the rate limit and the rules of [`access`].
//! 2. [`task`] answers the query, from the [`response_cache`] if it can.
//! 3. [`mirror`] runs that work on the live generation, and falls back to the previous one if blocks are
//!    missing. [`generations`] knows which those are, and [`metered`] counts and retries the reads.
//! 4. [`reply`] adds the HTTP headers. An error takes the form that [`error_format`] chooses.

mod access;
mod error_format;
mod explorer;
mod generations;
mod host;
mod metered;
mod mirror;
mod reply;
mod response_cache;
mod router;
mod task;

pub use host::Host;

use std::borrow::Cow;
use std::io;

use http::{Request, Response, StatusCode};

use self::error_format::ErrorFormat;
use self::metered::Metered;
use self::mirror::{Budget, Mirror, Outcome};
use self::reply::Reply;
use self::response_cache::ResponseCache;
use crate::base_url::{BaseUrl, Location};
use crate::query::{MAX_BATCH_BYTES, Query};
use crate::resource::Range;
use crate::response::Context;
use crate::settings::Settings;
use crate::snapshot;
use crate::summary::{Summariser, Summary};

/// The default size of both caches together. It leaves room in 64 MiB for the requests under way.
const CACHE_BYTES: usize = 20 << 20;
/// The most that the response cache takes of that size. Otherwise it gets a tenth.
const MAX_RESPONSE_CACHE_BYTES: usize = 4 << 20;

/// The RDAP server, which answers HTTP requests from a snapshot.
///
/// Keep one for all requests, because it caches the manifest, blocks and recent answers. It is `Send` and
/// `Sync`, so threads can share it. It does no I/O itself: each call is given a [`Host`], and all of those
/// must read the same store.
pub struct Service {
    /// The operator's settings, which never change.
    settings: Settings,
    /// The published generations and the block cache.
    mirror: Mirror,
    /// The answers to recent lookups.
    response_cache: ResponseCache,
}

impl Service {
    /// Makes a service whose caches hold up to 20 MiB. Nothing is read until the first request.
    pub fn new(settings: Settings) -> Service {
        Service::with_cache(settings, CACHE_BYTES)
    }

    /// Makes a service whose block cache and response cache hold up to `bytes` together.
    #[cfg_attr(not(clippy), doc(hidden))]
    pub fn with_cache(settings: Settings, bytes: usize) -> Service {
        let for_responses = (bytes / 10).min(MAX_RESPONSE_CACHE_BYTES);
        let mirror = Mirror::new(bytes - for_responses, settings.refresh_ms);
        Service { mirror, response_cache: ResponseCache::new(for_responses), settings }
    }

    /// Returns the summary of each value, for the interfaces other than HTTP. It sets no limit on reads.
    /// Sorted values are the fastest.
    #[cfg_attr(not(clippy), doc(hidden))]
    pub async fn summarise(&self, values: &[Range], host: &impl Host) -> io::Result<Vec<Summary>> {
        let store = Metered::new(host);
        let read = self.mirror.read(
            &store,
            Budget::UNLIMITED,
            async |_, reader| Ok(Summariser::new(reader).each(values).await?),
            |_| true,
        );
        match read.await {
            Outcome::Live(found) | Outcome::Fallback { answer: found, .. } => Ok(found),
            Outcome::Unavailable(failures) => {
                Err(io::Error::other(failures.into_iter().next().unwrap_or(snapshot::Error::Empty)))
            }
            Outcome::Refused(refusal) => Err(io::Error::other(refusal.reason)),
        }
    }

    /// Answers a request.
    ///
    /// The request's URI must be absolute, since links and the check for HTTPS depend on its scheme and
    /// host. Its body is ignored: that of a POST is asked for through [`Host::read_body`].
    ///
    /// This never fails. Every failure becomes a response with an RDAP error, or under `api/` a plain JSON
    /// one. Dropping the future cancels the request, and leaves the service fit for others.
    ///
    /// The returned body is never compressed. If the response has `Content-Encoding: gzip`, the caller
    /// must compress it, as the Workers runtime does by itself.
    ///
    /// # The future is not `Send`
    ///
    /// The engine is written for a Worker, which has one thread and whose reads hold JavaScript values that
    /// cannot leave it. So [`Host`] and [`Store`](crate::Store) do not require `Send` futures, and a request
    /// keeps its own state in `Cell`s. The future cannot be given to `tokio::spawn`, whatever the host.
    ///
    /// A multi-threaded server shares one `Service` in an `Arc`, and runs each future from start to end on
    /// the thread that made it. If the store blocks, as a directory does, call a `block_on` from a
    /// synchronous function, so that the future is never held across an `await`. `rdap-edge serve` does
    /// that, after it has read the body. If the store is asynchronous, give each thread an executor of its
    /// own, such as Tokio's `LocalSet`.
    pub async fn respond<B>(&self, request: &Request<B>, host: &impl Host) -> Response<Vec<u8>> {
        let uri = request.uri();
        let target = uri.path_and_query().map_or("/", |target| target.as_str());
        let base =
            self.settings.base_url().map_or_else(|| Cow::Owned(BaseUrl::origin_of(uri)), Cow::Borrowed);
        let url = [base.origin(), target].concat();
        let context = Context { base: base.as_str(), url: &url, settings: &self.settings, catalog: None };
        let location = base.locate(uri.path());
        let store = Metered::new(host);
        let path = if let Location::Below(path) = location { path } else { "" };
        let routed = router::route(request, location, context, &store, &self.mirror, &self.response_cache);
        let mut reply = routed.await.unwrap_or_else(|refusal| {
            // The error leaves out the URL that was asked for, which may be the very thing that is too long.
            let context = Context { url: context.base, ..context };
            Reply::error(&context, refusal.status, &[&refusal.reason], ErrorFormat::for_path(path))
        });
        if Query::takes_batch(path) {
            reply.allow_post();
        }
        reply.into_response(request, store.reads())
    }

    /// Reads the manifest now, to look for a new snapshot.
    ///
    /// A host calls this after it has promised to in [`Host::refreshes_later`]. Other hosts need not, since
    /// requests then read the manifest when it is due. A failure is not reported here, but by the next
    /// request that cannot do without the manifest. As with [`Service::respond`], the future is not `Send`.
    pub async fn refresh(&self, host: &impl Host) {
        self.mirror.refresh(&Metered::new(host)).await;
    }

    /// The largest `limit` that [`Host::read_body`] is ever given, in bytes. A host that reads a body
    /// beforehand need read no more.
    pub const MAX_BODY_BYTES: usize = MAX_BATCH_BYTES;

    /// Returns an RDAP error for a request that the caller could not hand to [`Service::respond`], for
    /// instance because the server is too busy.
    ///
    /// `reason` is a sentence for the client, and becomes the error's description. The response has the
    /// service's usual headers for that status, and never asks for compression.
    pub fn refuse(status: StatusCode, reason: &str) -> Response<Vec<u8>> {
        Service::refuse_url("", status, reason)
    }

    /// Returns an error as [`Service::refuse`] does, but in plain JSON if the URL is one of the API's.
    ///
    /// `url` may be a whole URL or only a path, and need not be valid. It is the API's if it has `/api/v1/`
    /// before any query. No settings are used, so this can also report a
    /// [`SettingsError`](crate::SettingsError).
    pub fn refuse_url(url: &str, status: StatusCode, reason: &str) -> Response<Vec<u8>> {
        let context = Context { base: "", url: "", settings: &Settings::default(), catalog: None };
        Reply::error(&context, status, &[reason], ErrorFormat::for_url(url))
            .into_response(&Request::new(()), 0)
    }
}
