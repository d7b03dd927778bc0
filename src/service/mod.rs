//! `http::Request` to `http::Response`, over any [`Host`].

mod access;
mod explorer;
mod generations;
mod host;
mod metered;
mod mirror;
mod remembered;
mod reply;
mod task;

pub use host::Host;

use std::borrow::Cow;
use std::io::{self, ErrorKind};

use http::{Method, Request, Response, StatusCode};

use self::metered::Metered;
use self::mirror::{Budget, Mirror, Outcome};
use self::remembered::Remembered;
use self::reply::{Caching, Reply};
use self::task::Task;
use crate::base_url::{BaseUrl, Location};
use crate::query::{Api, MAX_BATCH_BYTES, Parameters, Query, Refusal, batch_values};
use crate::resource::Range;
use crate::response::Context;
use crate::settings::Settings;
use crate::snapshot;
use crate::summary::{Summariser, Summary};
use crate::text::quote;

const MAX_URL_BYTES: usize = 8192;
/// Leaves room in 64 MiB for the requests under way.
const CACHE_BYTES: usize = 20 << 20;
/// The part of the cache that holds whole answers.
const MOST_ANSWER_BYTES: usize = 4 << 20;

/// The RDAP server. Keep one for all requests: it holds the block cache.
pub struct Service {
    settings: Settings,
    mirror: Mirror,
    remembered: Remembered,
}

impl Service {
    pub fn new(settings: Settings) -> Service {
        Service::with_cache(settings, CACHE_BYTES)
    }

    #[doc(hidden)]
    pub fn with_cache(settings: Settings, bytes: usize) -> Service {
        let for_answers = (bytes / 10).min(MOST_ANSWER_BYTES);
        let mirror = Mirror::new(bytes - for_answers, settings.refresh_ms);
        Service { mirror, remembered: Remembered::new(for_answers), settings }
    }

    /// For the doors that are not HTTP. Sorted values are the fastest.
    #[doc(hidden)]
    pub async fn summarise(&self, values: &[Range], host: &impl Host) -> io::Result<Vec<Summary>> {
        let store = Metered::new(host);
        let read = self.mirror.read(
            &store,
            Budget::UNLIMITED,
            async |_, reader| Ok(Summariser::new(reader).each(values).await?),
            |_| true,
        );
        match read.await {
            Outcome::Live(found) | Outcome::StandIn(found, _) => Ok(found),
            Outcome::Unavailable(failures) => {
                Err(io::Error::other(failures.into_iter().next().unwrap_or(snapshot::Error::Empty)))
            }
            Outcome::Refused(refusal) => Err(io::Error::other(refusal.reason)),
        }
    }

    /// Answers a request, whose URI must be absolute. Every failure becomes an RDAP error, or under
    /// `api/` a plain one.
    ///
    /// The body is never compressed. If the response has `Content-Encoding: gzip`, the caller
    /// compresses it, as the Workers runtime does by itself.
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
        let mut reply = self.route(request, location, context, &store).await.unwrap_or_else(|refusal| {
            // Not the URL that was asked for: it may be the very thing that is too long.
            Reply::error_at(
                path,
                &Context { url: context.base, ..context },
                refusal.status,
                &[&refusal.reason],
            )
        });
        if Query::takes_batch(path) {
            reply.allow_post();
        }
        reply.into_response(request, store.reads())
    }

    /// Looks for a new snapshot now, as a host has promised in [`Host::refreshes_later`].
    pub async fn refresh(&self, host: &impl Host) {
        self.mirror.refresh(&Metered::new(host)).await;
    }

    /// The most bytes of a body that [`Host::read_body`] is ever asked for.
    pub const MAX_BODY_BYTES: usize = MAX_BATCH_BYTES;

    /// An RDAP error for a request that a caller could not hand to [`Service::respond`].
    pub fn refuse(status: StatusCode, reason: &str) -> Response<Vec<u8>> {
        Service::refuse_url("", status, reason)
    }

    /// As [`Service::refuse`], but in plain JSON if the URL is one of the API's.
    pub fn refuse_url(url: &str, status: StatusCode, reason: &str) -> Response<Vec<u8>> {
        // The base URL may be the very thing that is at fault.
        let path = url.split('?').next().filter(|path| path.contains("/api/v1/")).map_or("", |_| "api");
        let context = Context { base: "", url: "", settings: &Settings::default(), catalog: None };
        Reply::error_at(path, &context, status, &[reason]).into_response(&Request::new(()), 0)
    }

    async fn route<B, H: Host>(
        &self,
        request: &Request<B>,
        location: Location<'_>,
        context: Context<'_>,
        store: &Metered<'_, H>,
    ) -> Result<Reply, Refusal> {
        match *request.method() {
            Method::GET | Method::HEAD => {}
            Method::POST if matches!(location, Location::Below(path) if Query::takes_batch(path)) => {}
            Method::OPTIONS => return Ok(Reply::preflight()),
            _ => return Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "This server is read-only.")),
        }
        if context.url.len() > MAX_URL_BYTES {
            return Err(Refusal::new(
                StatusCode::URI_TOO_LONG,
                format!("A URL may have {MAX_URL_BYTES} bytes."),
            ));
        }
        let path = match location {
            Location::Below(path) => path,
            Location::WithoutSlash => return Ok(Reply::redirect(&context, &format!("{}/", context.base))),
            Location::Outside => {
                return Err(Refusal::new(
                    StatusCode::NOT_FOUND,
                    format!("The service is at {}.", quote(context.base)),
                ));
            }
        };
        if let Some(reply) = explorer::asset(path) {
            return Ok(reply);
        }

        let parameters = Parameters::parse(request.uri().query().unwrap_or_default());
        let is_batch = request.method() == Method::POST;
        let mut query = Query::parse(path, &parameters)?;
        // First, so that guessing tokens is limited too.
        if (is_batch || matches!(query, Query::Search(..) | Query::Api(Api::Routes(_))))
            && !store.host.admits_search().await
        {
            return Err(Refusal::new(
                StatusCode::TOO_MANY_REQUESTS,
                "Too many searches. Lookups still work.",
            ));
        }
        let mut caching = Caching::Normal;
        if is_batch {
            (query, caching) = (Query::Api(Api::Summaries(batch(store.host).await?)), Caching::Never);
        } else if let Query::Search(search, _) = &query {
            caching = access::check(search, request, &self.settings, store.host)?;
        }
        let task = Task {
            query: &query,
            asked_host: request.uri().authority().map_or("", |authority| authority.as_str()),
            path,
            parameters: &parameters,
            context,
            remembered: &self.remembered,
        };
        let mut reply = task.run(&self.mirror, store).await?;
        reply.restrict(caching);
        Ok(reply)
    }
}

async fn batch(host: &impl Host) -> Result<Vec<String>, Refusal> {
    let refusal = |error: io::Error| match error.kind() {
        ErrorKind::FileTooLarge => {
            Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("A batch may have {MAX_BATCH_BYTES} bytes."))
        }
        ErrorKind::Unsupported => Refusal::new(StatusCode::NOT_IMPLEMENTED, "This server takes no batches."),
        ErrorKind::TimedOut => Refusal::new(StatusCode::REQUEST_TIMEOUT, "The body came too slowly."),
        _ => Refusal::bad_request("The body ended early."),
    };
    batch_values(&host.read_body(MAX_BATCH_BYTES).await.map_err(refusal)?)
}
