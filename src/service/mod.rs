//! `http::Request` to `http::Response`, over any [`Host`].

mod access;
mod explorer;
mod generations;
mod reply;

use http::{Method, Request, Response, StatusCode, header};

use self::generations::{Generation, Generations, Metered};
use self::reply::{Caching, Reply};
use crate::query::{Lookup, Parameters, Query, Refusal};
use crate::response::{self, Context};
use crate::search::{self, Failure};
use crate::settings::Settings;
use crate::snapshot::{self, Cache, Reader, Store};
use crate::text::{authority, quote};

const MAX_URL_BYTES: usize = 8192;
/// Leaves room in 64 MiB for the blocks and pages of a hundred searches under way.
const CACHE_BYTES: usize = 24 << 20;
/// A search stops looking further after this many blocks.
const SEARCH_ALLOWANCE: u32 = 120;
/// Finishing the step under way takes some more, so the allowances of all of a request's tries
/// add up to less than its 200 reads.
const REQUEST_ALLOWANCE: u32 = 150;

/// What a [`Service`] needs from the place where it runs, for one request.
pub trait Host: Store {
    /// Milliseconds on a clock that does not go back.
    fn now_ms(&self) -> u64;

    /// Whether the client may run another search now. If not, it gets 429.
    fn admits_search(&self) -> impl Future<Output = bool> {
        async { true }
    }

    /// Whether the client could be on this machine. If not, naming `localhost` does not excuse it
    /// from HTTPS in reverse searches.
    fn client_may_be_local(&self) -> bool {
        true
    }

    /// Records one line of JSON about a failure.
    fn log(&self, _line: &str) {}
}

/// The RDAP server. Keep one for all requests: it holds the block cache.
pub struct Service {
    settings: Settings,
    cache: Cache,
    generations: Generations,
}

impl Service {
    pub fn new(settings: Settings) -> Service {
        Service { settings, cache: Cache::new(CACHE_BYTES), generations: Generations::default() }
    }

    /// Answers a request, whose URI must be absolute. Every failure becomes an RDAP error.
    ///
    /// The body is never compressed. If the response has `Content-Encoding: gzip`, the caller
    /// compresses it, as the Workers runtime does by itself.
    pub async fn respond<B>(&self, request: &Request<B>, host: &impl Host) -> Response<Vec<u8>> {
        let uri = request.uri();
        let target = uri.path_and_query().map_or("/", |target| target.as_str());
        let origin = match &self.settings.base_url {
            Some(base) => base[..base.find("://").unwrap_or(0) + 3 + authority(base).len()].to_owned(),
            None => [
                uri.scheme_str().unwrap_or("http"),
                "://",
                uri.authority().map_or("localhost", |it| it.as_str()),
            ]
            .concat(),
        };
        let base = self.settings.base_url.as_deref().unwrap_or(&origin);
        let context =
            Context { base, url: &[&origin, target].concat(), settings: &self.settings, catalog: None };
        let path = uri.path().strip_prefix(&base[origin.len()..]);
        let store = Metered::new(host);
        let reply = self.route(request, path, context, &store).await.unwrap_or_else(|refusal| {
            let searched = path.and_then(|path| Query::searched_class(path.strip_prefix('/')?));
            // Not the URL that was asked for: it may be the very thing that is too long.
            Reply::error(&Context { url: base, ..context }, refusal.status, &[&refusal.reason], searched)
        });
        reply.into_response(request, store.reads())
    }

    /// An RDAP error for a request that a caller could not hand to [`Service::respond`].
    pub fn refuse(status: StatusCode, reason: &str) -> Response<Vec<u8>> {
        let context = Context { base: "", url: "", settings: &Settings::default(), catalog: None };
        Reply::error(&context, status, &[reason], None).into_response(&Request::new(()), 0)
    }

    async fn route<B, H: Host>(
        &self,
        request: &Request<B>,
        path: Option<&str>,
        context: Context<'_>,
        store: &Metered<'_, H>,
    ) -> Result<Reply, Refusal> {
        match *request.method() {
            Method::GET | Method::HEAD => {}
            Method::OPTIONS => return Ok(Reply::preflight()),
            _ => return Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "This server is read-only.")),
        }
        if context.url.len() > MAX_URL_BYTES {
            return Err(Refusal::new(
                StatusCode::URI_TOO_LONG,
                format!("A URL may have {MAX_URL_BYTES} bytes."),
            ));
        }
        let path = match path.map(|path| path.strip_prefix('/').ok_or(path)) {
            Some(Ok(path)) => path,
            Some(Err("")) => return Ok(Reply::redirect(&context, &format!("{}/", context.base))),
            _ => {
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
        let query = Query::parse(path, &parameters)?;
        let mut caching = None;
        if let Query::Search(search, _) = &query {
            caching = access::check(search, request, &self.settings, store.host).await?;
        }
        let task = Task { query: &query, path, parameters: &parameters, context };
        let mut reply = self.answer_from_any_generation(&task, store).await?;
        reply.restrict(caching);
        Ok(reply)
    }

    /// KV may show a manifest before its blocks. So a try that fails is thrown away whole, and the
    /// next starts over on an older generation.
    async fn answer_from_any_generation<H: Host>(
        &self,
        task: &Task<'_>,
        store: &Metered<'_, H>,
    ) -> Result<Reply, Refusal> {
        let mut tried = Vec::new();
        let mut failures = Vec::new();
        // The second round has a manifest that was read just now, in case ours had gone stale.
        for must_refresh in [false, true] {
            let ids = match self.generations.candidates(store, self.settings.refresh_ms, must_refresh).await {
                Ok(ids) => ids,
                Err(error) => {
                    failures.push(error);
                    break;
                }
            };
            for id in ids {
                if tried.contains(&id) || store.reads() > REQUEST_ALLOWANCE {
                    continue;
                }
                tried.push(id);
                let outcome = match self.generations.open(store, id).await {
                    Ok(generation) => self.answer(task, &generation, store).await,
                    Err(error) => Err(error.into()),
                };
                match outcome {
                    Ok(reply) if failures.is_empty() => return Ok(reply),
                    Ok(mut reply) => {
                        log(store.host, "warn", "answered from another generation", &failures, "");
                        reply.restrict(Some(Caching::Brief));
                        return Ok(reply);
                    }
                    Err(Failure::Refused(refusal)) => return Err(refusal),
                    Err(Failure::Snapshot(error)) => failures.push(error),
                }
            }
        }
        Ok(unavailable(task, store.host, &failures))
    }

    async fn answer<H: Host>(
        &self,
        task: &Task<'_>,
        generation: &Generation,
        store: &Metered<'_, H>,
    ) -> Result<Reply, Failure> {
        let catalog = &generation.catalog;
        let context = Context { catalog: Some(catalog), ..task.context };
        let allowance = SEARCH_ALLOWANCE.min(REQUEST_ALLOWANCE.saturating_sub(store.reads()));
        let reader = Reader::new(store, &self.cache, catalog, allowance);
        Ok(match task.query {
            Query::Help => Reply::rdap(StatusCode::OK, context.help()),
            Query::Health => Reply::health(response::health(generation.id, catalog)),
            Query::Lookup(lookup) => {
                let found = search::lookup(&reader, lookup).await?;
                let searched = match lookup {
                    Lookup::Up(relative) | Lookup::Top(relative) => Some(relative.class),
                    _ => None,
                };
                let elsewhere = search::referral(catalog, lookup, found.as_ref());
                match (elsewhere.filter(|url| !is_same_host(url, context.base)), found) {
                    (Some(url), _) => Reply::redirect(
                        &context,
                        &[url, &lookup.canonical_path().unwrap_or_default()].concat(),
                    ),
                    (None, Some(object)) => Reply::rdap(StatusCode::OK, context.object(&object, searched)),
                    (None, None) => Reply::error(
                        &context,
                        StatusCode::NOT_FOUND,
                        &["This mirror has no such object."],
                        searched,
                    ),
                }
            }
            Query::Search(search, options) => {
                let page = search::search(&reader, search, options, self.settings.page_size).await?;
                let (status, body) = context.results(search, options, task.parameters, &page);
                Reply::rdap(status, body)
            }
        })
    }
}

/// A request once it is understood.
struct Task<'a> {
    query: &'a Query,
    path: &'a str,
    parameters: &'a Parameters,
    context: Context<'a>,
}

fn is_same_host(a: &str, b: &str) -> bool {
    let host = |url| authority(url).trim_end_matches(":443").trim_end_matches(":80");
    host(a).eq_ignore_ascii_case(host(b))
}

fn unavailable(task: &Task, host: &impl Host, failures: &[snapshot::Error]) -> Reply {
    let reference = format!("{:016x}", getrandom::u64().unwrap_or_else(|_| host.now_ms()));
    log(host, "error", "no generation could answer", failures, &reference);
    let cause = match failures.first() {
        // A store's own words may name paths or accounts, so they go to the log alone.
        None | Some(snapshot::Error::Store { .. }) => "the store did not answer".to_owned(),
        Some(error) => error.to_string(),
    };
    let lines =
        [&format!("The mirror's data cannot be read: {cause}.")[..], &format!("Reference: {reference}")];
    Reply::error(&task.context, StatusCode::SERVICE_UNAVAILABLE, &lines, Query::searched_class(task.path))
}

/// Leaves out the URL and headers, which can hold a person's name or a token.
fn log(host: &impl Host, level: &str, message: &str, failures: &[snapshot::Error], reference: &str) {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        level: &'a str,
        message: &'a str,
        #[serde(skip_serializing_if = "str::is_empty")]
        reference: &'a str,
        causes: Vec<String>,
    }
    let causes = failures.iter().map(ToString::to_string).collect();
    host.log(&serde_json::to_string(&Line { level, message, reference, causes }).unwrap_or_default());
}

fn header_text<B>(request: &Request<B>, name: header::HeaderName) -> &str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}
