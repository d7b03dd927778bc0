//! Answers a parsed query, or else says with 503 why the data cannot be read.

use http::StatusCode;

use super::host::Host;
use super::metered::Metered;
use super::mirror::{Budget, Mirror, Outcome};
use super::remembered::{Question, Remembered};
use super::reply::{Caching, Reply};
use crate::query::{Api, Lookup, Parameters, Query, Refusal};
use crate::record::Class;
use crate::response::{self, Context, Provenance};
use crate::search::{self, Failure};
use crate::settings::ThinAnswers;
use crate::snapshot::{self, BlockId, Catalog, Object, Reader, Store};
use crate::summary;
use crate::text::authority;

pub(super) struct Task<'a> {
    pub query: &'a Query,
    /// That of the request, which may be another than the base URL's.
    pub asked_host: &'a str,
    pub path: &'a str,
    pub parameters: &'a Parameters,
    pub context: Context<'a>,
    pub remembered: &'a Remembered,
}

impl Task<'_> {
    pub async fn run<H: Host>(&self, mirror: &Mirror, store: &Metered<'_, H>) -> Result<Reply, Refusal> {
        let budget =
            if matches!(self.query, Query::Api(Api::Summaries(_))) { Budget::BATCH } else { Budget::REQUEST };
        let read = mirror.read(
            store,
            budget,
            async |id, reader| self.recall_or_answer(id, reader, store.host).await,
            Reply::is_ok,
        );
        match read.await {
            Outcome::Live(reply) => Ok(reply),
            Outcome::StandIn(mut reply, failures) => {
                log(store.host, "warn", "answered from the previous generation", &failures, "");
                reply.restrict(Caching::Brief);
                Ok(reply)
            }
            Outcome::Refused(refusal) => Err(refusal),
            Outcome::Unavailable(failures) => Ok(unavailable(self, store.host, &failures)),
        }
    }

    async fn recall_or_answer<S: Store>(
        &self,
        generation: BlockId,
        reader: &Reader<'_, S>,
        host: &impl Host,
    ) -> Result<Reply, Failure> {
        let is_lookup = matches!(self.query, Query::Lookup(_));
        let question = is_lookup.then(|| Question::new(generation, self.asked_host, self.context.url));
        if let Some(body) = question.as_ref().and_then(|it| self.remembered.get(it)) {
            return Ok(Reply::rdap(StatusCode::OK, body));
        }
        let reply = self.answer(generation, reader, host).await?;
        if let Some(question) = question.filter(|_| reply.is_ok()) {
            self.remembered.offer(question, reply.body());
        }
        Ok(reply)
    }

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
                    .map(|it| it.stale(&catalog.sources, host.unix_seconds()))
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
                        searched,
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
                    Ok(summary) => {
                        Reply::json(StatusCode::OK, body).found_at(&context.summary_url(summary.value))
                    }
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
            &Query::Api(Api::Validity { origin, prefix }) => {
                let validity = search::validity(reader, origin, prefix).await?;
                Reply::json(StatusCode::OK, response::validated_route(catalog, origin, prefix, &validity))
            }
        })
    }

    /// The base URL of a server that answers the lookup better, and is not this one.
    fn referral<'c>(&self, catalog: &'c Catalog, lookup: &Lookup, found: Option<&Object>) -> Option<&'c str> {
        let is_plain =
            matches!(lookup, Lookup::Covering { class: Class::Network | Class::Autnum, handle: None, .. });
        let thin = found.filter(|_| is_plain && self.context.settings.thin_answers == ThinAnswers::Redirect);
        let registry =
            thin.and_then(|object| Provenance::of(&object.record, catalog).filter(|it| it.is_thin(object)));
        let url = search::referral(catalog, lookup, found).or(registry.map(|it| it.authority.url.as_str()))?;
        (!is_same_host(url, self.context.base) && !is_same_host(url, self.asked_host)).then_some(url)
    }
}

fn is_same_host(a: &str, b: &str) -> bool {
    let host = |url| authority(url).trim_end_matches(":443").trim_end_matches(":80").trim_end_matches('.');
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
    Reply::error_at(task.path, &task.context, StatusCode::SERVICE_UNAVAILABLE, &lines)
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
