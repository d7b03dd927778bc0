//! Answers a parsed query from the snapshot, or else says with 503 why the data cannot be read.
//!
//! This is where each kind of [`Query`] meets the code that finds its objects and the code that writes them.

use http::StatusCode;

use super::error_format::ErrorFormat;
use super::host::Host;
use super::metered::Metered;
use super::mirror::{Budget, Mirror, Outcome};
use super::reply::{Caching, Reply};
use super::response_cache::{CacheKey, ResponseCache};
use crate::query::{Api, Lookup, Parameters, Query, Refusal};
use crate::record::Class;
use crate::response::{self, Context, Provenance};
use crate::search::{self, Failure};
use crate::settings::ThinAnswers;
use crate::snapshot::{self, BlockId, Catalog, Object, Reader, Store};
use crate::summary;
use crate::text::authority;

/// A query that has passed every check, with all that is needed to answer it.
pub(super) struct Task<'a> {
    /// What was asked.
    pub query: &'a Query,
    /// The host and port in the request's URL, which may differ from those of the base URL.
    pub asked_host: &'a str,
    /// The request's path, relative to the base URL.
    pub path: &'a str,
    /// The URL's query parameters, from which a search's links are made.
    pub parameters: &'a Parameters,
    /// What the answer is written with. It has no catalog until a generation is chosen.
    pub context: Context<'a>,
    /// The answers to recent lookups.
    pub response_cache: &'a ResponseCache,
}

impl Task<'_> {
    /// Answers the query. The previous generation's answer is used only if it is a 200, and is then cached
    /// only briefly.
    pub async fn run<H: Host>(&self, mirror: &Mirror, store: &Metered<'_, H>) -> Result<Reply, Refusal> {
        let budget =
            if matches!(self.query, Query::Api(Api::Summaries(_))) { Budget::BATCH } else { Budget::REQUEST };
        let read = mirror.read(
            store,
            budget,
            async |id, reader| self.answer_with_cache(id, reader, store.host).await,
            Reply::is_ok,
        );
        match read.await {
            Outcome::Live(reply) => Ok(reply),
            Outcome::Fallback { answer: mut reply, failures } => {
                log(store.host, Level::Warn, "answered from the previous generation", &failures, None);
                reply.restrict(Caching::Brief);
                Ok(reply)
            }
            Outcome::Refused(refusal) => Err(refusal),
            Outcome::Unavailable(failures) => Ok(unavailable(self, store.host, &failures)),
        }
    }

    /// Answers from one generation, through the response cache if the query is a lookup.
    async fn answer_with_cache<S: Store>(
        &self,
        generation: BlockId,
        reader: &Reader<'_, S>,
        host: &impl Host,
    ) -> Result<Reply, Failure> {
        let is_lookup = matches!(self.query, Query::Lookup(_));
        let key = is_lookup.then(|| CacheKey::new(generation, self.asked_host, self.context.url));
        if let Some(body) = key.as_ref().and_then(|key| self.response_cache.get(key)) {
            return Ok(Reply::rdap(StatusCode::OK, body));
        }
        let reply = self.answer(generation, reader, host).await?;
        if let Some(key) = key.filter(|_| reply.is_ok()) {
            self.response_cache.offer(key, reply.body());
        }
        Ok(reply)
    }

    /// Finds the query's objects in one generation, and writes the answer.
    async fn answer<S: Store>(
        &self,
        generation: BlockId,
        reader: &Reader<'_, S>,
        host: &impl Host,
    ) -> Result<Reply, Failure> {
        let catalog = reader.catalog;
        let context = Context { catalog: Some(catalog), ..self.context };
        Ok(match self.query {
            Query::Help => Reply::rdap(StatusCode::OK, context.help()),
            Query::Health(freshness) => {
                let stale = freshness
                    .as_ref()
                    .map(|freshness| freshness.stale(&catalog.sources, host.unix_seconds()))
                    .transpose()
                    .map_err(Failure::Refused)?
                    .unwrap_or_default();
                let status = if stale.is_empty() { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
                Reply::health(status, response::health(generation, catalog, &stale))
            }
            Query::Lookup(lookup) => {
                let found = search::lookup(reader, lookup).await?;
                let searched = match lookup {
                    Lookup::Up(relative) | Lookup::Top(relative) => Some(relative.class),
                    _ => None,
                };
                match (self.referral(catalog, lookup, found.as_ref()), found) {
                    (Some(url), _) => Reply::redirect(
                        &context,
                        &[url, &lookup.canonical_path().unwrap_or_default()].concat(),
                    ),
                    (None, Some(object)) => Reply::rdap(StatusCode::OK, context.object(&object, searched)),
                    (None, None) => Reply::error(
                        &context,
                        StatusCode::NOT_FOUND,
                        &["This mirror has no such object."],
                        ErrorFormat::Rdap { searched },
                    ),
                }
            }
            Query::Search(search, options) => {
                let page = search::search(reader, search, options, self.context.settings.page_size).await?;
                let (status, body) = context.results(search, options, self.parameters, &page);
                Reply::rdap(status, body)
            }
            Query::Api(Api::Summary(query)) => {
                let summary = match summary::parse_value(query) {
                    Ok(value) => Ok(summary::Summariser::new(reader).summary(value).await?),
                    Err(cause) => Err(cause),
                };
                let body = response::summary(query, &summary);
                match summary {
                    Ok(summary) => Reply::json(StatusCode::OK, body)
                        .with_content_location(&context.summary_url(summary.value)),
                    Err(_) => Reply::json(StatusCode::BAD_REQUEST, body),
                }
            }
            Query::Api(Api::Summaries(queries)) => Reply::json(
                StatusCode::OK,
                response::summaries(queries, &summary::batch(reader, queries).await?),
            ),
            Query::Api(Api::Routes(search)) => {
                let page = search::routes(reader, search, self.context.settings.page_size).await?;
                Reply::json(StatusCode::OK, context.routes(search, &page))
            }
            Query::Api(Api::Names(search)) => {
                let page = search::names(reader, search, self.context.settings.page_size).await?;
                Reply::json(StatusCode::OK, context.names(search, &page))
            }
            &Query::Api(Api::Validity { origin, prefix }) => {
                let validity = search::validity(reader, origin, prefix).await?;
                Reply::json(StatusCode::OK, response::validated_route(catalog, origin, prefix, &validity))
            }
        })
    }

    /// Returns the base URL of another server that answers the lookup better: the one that the snapshot
    /// refers to, or with `THIN_ANSWERS=redirect` the registry of a thin answer. It is never this server,
    /// since that would be a loop.
    fn referral<'c>(&self, catalog: &'c Catalog, lookup: &Lookup, found: Option<&Object>) -> Option<&'c str> {
        let is_plain =
            matches!(lookup, Lookup::Covering { class: Class::Network | Class::Autnum, handle: None, .. });
        let thin = found.filter(|_| is_plain && self.context.settings.thin_answers == ThinAnswers::Redirect);
        let registry = thin.and_then(|object| {
            Provenance::of(&object.record, catalog).filter(|provenance| provenance.is_thin(object))
        });
        let url = search::referral(catalog, lookup, found)
            .or(registry.map(|provenance| provenance.authority.url.as_str()))?;
        (!is_same_host(url, self.context.base) && !is_same_host(url, self.asked_host)).then_some(url)
    }
}

/// Compares the hosts of two URLs or authorities, ignoring case, ports 80 and 443, and a trailing dot.
fn is_same_host(a: &str, b: &str) -> bool {
    let host = |url| authority(url).trim_end_matches(":443").trim_end_matches(":80").trim_end_matches('.');
    host(a).eq_ignore_ascii_case(host(b))
}

/// Logs why no generation could answer, and makes a 503 with a random reference to that line of the log.
fn unavailable(task: &Task, host: &impl Host, failures: &[snapshot::Error]) -> Reply {
    let reference = format!("{:016x}", getrandom::u64().unwrap_or_else(|_| host.now_ms()));
    log(host, Level::Error, "no generation could answer", failures, Some(&reference));
    let cause = match failures.first() {
        // A store's own words may name paths or accounts, so they go to the log alone.
        None | Some(snapshot::Error::Store { .. }) => "the store did not answer".to_owned(),
        Some(error) => error.to_string(),
    };
    let lines =
        [&format!("The mirror's data cannot be read: {cause}.")[..], &format!("Reference: {reference}")];
    Reply::error(&task.context, StatusCode::SERVICE_UNAVAILABLE, &lines, ErrorFormat::for_path(task.path))
}

/// The severity of a line of the log.
#[derive(serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    /// The client got an answer all the same.
    Warn,
    /// The client got 503.
    Error,
}

/// Logs one line of JSON. It leaves out the URL and headers, which can hold a person's name or a token.
fn log(host: &impl Host, level: Level, message: &str, failures: &[snapshot::Error], reference: Option<&str>) {
    /// The members of the line, in order.
    #[derive(serde::Serialize)]
    struct Line<'a> {
        /// How severe the failure was.
        level: Level,
        /// What happened.
        message: &'a str,
        /// The reference that the client was given.
        #[serde(skip_serializing_if = "Option::is_none")]
        reference: Option<&'a str>,
        /// The failures, in the order in which they happened.
        causes: Vec<String>,
    }
    let causes = failures.iter().map(ToString::to_string).collect();
    host.log(&serde_json::to_string(&Line { level, message, reference, causes }).unwrap_or_default());
}
