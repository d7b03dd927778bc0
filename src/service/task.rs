//! Answers a parsed query from one generation, or else from another, or else with 503.

use http::StatusCode;

use super::generations::{Generation, Generations, Metered};
use super::host::Host;
use super::reply::{Caching, Reply};
use crate::query::{Api, Lookup, Parameters, Query, Refusal};
use crate::record::Class;
use crate::response::{self, Context, Provenance};
use crate::search::{self, Failure};
use crate::settings::ThinAnswers;
use crate::snapshot::{self, Cache, Catalog, Object, Reader};
use crate::text::authority;

/// A search stops looking further after this many blocks.
const SEARCH_ALLOWANCE: u32 = 120;
/// Finishing the step under way takes some more, so the allowances of all of a request's tries
/// add up to less than its 200 reads.
const REQUEST_ALLOWANCE: u32 = 150;

pub(super) struct Task<'a> {
    pub query: &'a Query,
    /// That of the request, which may be another than the base URL's.
    pub asked_host: &'a str,
    pub path: &'a str,
    pub parameters: &'a Parameters,
    pub context: Context<'a>,
    pub generations: &'a Generations,
    pub cache: &'a Cache,
}

impl Task<'_> {
    /// KV may show a manifest before its blocks. So a try that fails is thrown away whole, and the
    /// next starts over on an older generation.
    pub async fn run<H: Host>(&self, store: &Metered<'_, H>) -> Result<Reply, Refusal> {
        let mut tried = Vec::new();
        let mut failures = Vec::new();
        // The second round has a manifest that was read just now, in case ours had gone stale.
        for must_refresh in [false, true] {
            let ids = match self
                .generations
                .candidates(store, self.context.settings.refresh_ms, must_refresh)
                .await
            {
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
                    Ok(generation) => self.answer(&generation, store).await,
                    Err(error) => Err(error.into()),
                };
                match outcome {
                    Ok(reply) if failures.is_empty() => return Ok(reply),
                    Ok(mut reply) => {
                        log(store.host, "warn", "answered from another generation", &failures, "");
                        reply.restrict(Caching::Brief);
                        return Ok(reply);
                    }
                    Err(Failure::Refused(refusal)) => return Err(refusal),
                    Err(Failure::Snapshot(error)) => failures.push(error),
                }
            }
        }
        Ok(unavailable(self, store.host, &failures))
    }

    async fn answer<H: Host>(
        &self,
        generation: &Generation,
        store: &Metered<'_, H>,
    ) -> Result<Reply, Failure> {
        let catalog = &generation.catalog;
        let context = Context { catalog: Some(catalog), ..self.context };
        let allowance = SEARCH_ALLOWANCE.min(REQUEST_ALLOWANCE.saturating_sub(store.reads()));
        let reader = Reader::new(store, self.cache, catalog, allowance);
        Ok(match self.query {
            Query::Help => Reply::rdap(StatusCode::OK, context.help()),
            Query::Health => Reply::health(response::health(generation.id, catalog)),
            Query::Lookup(lookup) => {
                let found = search::lookup(&reader, lookup).await?;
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
                let page = search::search(&reader, search, options, self.context.settings.page_size).await?;
                let (status, body) = context.results(search, options, self.parameters, &page);
                Reply::rdap(status, body)
            }
            Query::Api(Api::Routes(search)) => {
                let page = search::routes(&reader, search, self.context.settings.page_size).await?;
                Reply::json(StatusCode::OK, context.routes(search, &page))
            }
            &Query::Api(Api::Validity { origin, prefix }) => {
                let validity = search::validity(&reader, origin, prefix).await?;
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
