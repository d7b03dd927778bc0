//! Takes a request as far as it goes without the snapshot, and then hands it to a [`Task`].
//!
//! The order of the checks decides which error a request with several faults gets: the method, the URL's
//! length, the path prefix, the query's syntax, the rate limit, and last the body or the right to search.

use std::io::{self, ErrorKind};

use http::{Method, Request, StatusCode};

use super::host::Host;
use super::metered::Metered;
use super::mirror::Mirror;
use super::reply::{Caching, Reply};
use super::response_cache::ResponseCache;
use super::task::Task;
use super::{access, explorer};
use crate::base_url::Location;
use crate::query::{Api, MAX_BATCH_BYTES, Parameters, Query, Refusal, batch_values};
use crate::response::Context;
use crate::text::quote;

/// The length of the longest URL that is answered, its origin included.
const MAX_URL_BYTES: usize = 8192;

/// Answers a request, or returns why it is refused. `location` is where its path lies in the base URL.
pub(super) async fn route<B, H: Host>(
    request: &Request<B>,
    location: Location<'_>,
    context: Context<'_>,
    store: &Metered<'_, H>,
    mirror: &Mirror,
    response_cache: &ResponseCache,
) -> Result<Reply, Refusal> {
    match *request.method() {
        Method::GET | Method::HEAD => {}
        Method::POST if matches!(location, Location::Below(path) if Query::takes_batch(path)) => {}
        Method::OPTIONS => return Ok(Reply::preflight()),
        _ => return Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "This server is read-only.")),
    }
    if context.url.len() > MAX_URL_BYTES {
        return Err(Refusal::new(StatusCode::URI_TOO_LONG, format!("A URL may have {MAX_URL_BYTES} bytes.")));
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
    // The rate limit comes before the access check, so that guessing tokens is limited too.
    if (is_batch || matches!(query, Query::Search(..) | Query::Api(Api::Routes(_) | Api::Names(_))))
        && !store.host.admits_search().await
    {
        return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, "Too many searches. Lookups still work."));
    }
    let mut caching = Caching::Normal;
    if is_batch {
        (query, caching) = (Query::Api(Api::Summaries(read_batch(store.host).await?)), Caching::Never);
    } else if let Query::Search(search, _) = &query {
        caching = access::check(search, request, context.settings, store.host)?;
    }
    let task = Task {
        query: &query,
        asked_host: request.uri().authority().map_or("", |authority| authority.as_str()),
        path,
        parameters: &parameters,
        context,
        response_cache,
    };
    let mut reply = task.run(mirror, store).await?;
    reply.restrict(caching);
    Ok(reply)
}

/// Reads the values of a batch from the request's body.
async fn read_batch(host: &impl Host) -> Result<Vec<String>, Refusal> {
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
