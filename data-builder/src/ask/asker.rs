//! The source of summaries that completes another's with the registries' answers.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use foldhash::HashMap;
use indicatif::HumanCount;
use rayon::prelude::*;
use rdap_edge::resource::Range;
use rdap_edge::summary::{Member, Status, Summary};
use rdap_edge::text::quote;

use super::client::{Client, Network, Reach, SystemNetwork};
use super::directory::Directory;
use super::fill::fill;
use super::problem::{Problem, Unanswered};
use super::progress::counted;
use super::queue::Question;
use super::reply::web_url;
use super::schedule::{Outcome, Outcomes, Requester, Schedule};
use super::server::Server;
use super::special::is_special;
use crate::lookup::{Answer, Asked, Summaries};

/// How long one request may take, from resolving the name to the end of the answer.
const TIMEOUT: Duration = Duration::from_secs(20);
/// The least that a scale on the waits leaves of [`TIMEOUT`].
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(4);
/// The rows in a batch. A batch ends only when its slowest server has answered, and until then the other
/// servers cannot start on the next. So batches are as large as memory comfortably allows.
const BATCH_ROWS: usize = 1 << 19;
/// The most values for which trying each file of the cache that could serve them is quicker than listing it.
const FEW_VALUES: usize = 64;
/// The most reasons that are listed at the end of a run.
const MAX_REASONS: usize = 20;

/// The choices of a run that asks.
pub struct Options {
    /// The base URL, with its final slash, that gets every question in place of the registries.
    pub server: Option<Arc<str>>,
    /// The directory for answers and paces, or `None` if the user has no cache directory.
    pub cache: Option<PathBuf>,
    /// The factor on every wait, which is 1 outside tests. It must be above 0, and at most 1.
    pub wait_scale: f64,
}

/// A source of summaries that asks the registry about each value for which another source has no mailbox.
pub struct Asker<'a> {
    inner: &'a dyn Summaries,
    named_server: Option<Arc<str>>,
    requester: Requester,
    state: Mutex<State>,
}

/// What a run carries from batch to batch.
struct State {
    schedule: Schedule,
    /// How many rows have gone without an answer, for each reason.
    unanswered: BTreeMap<Unanswered, u64>,
}

/// Returns whether a summary lacks a mailbox that a registry may have, and may be sent to one.
fn is_worth_asking(local: &Summary) -> bool {
    local.registration.abuse.is_none()
        && match local.registration.status {
            Some(Status::Delegated) => true,
            Some(Status::SpecialPurpose | Status::Unallocated) => false,
            // A mirror without IANA's registries cannot tell that a value is special.
            Some(Status::Reserved) | None => !is_special(local.value),
        }
}

impl<'a> Asker<'a> {
    /// Wraps a source of summaries. Nothing is sent until a value needs it.
    pub fn new(inner: &'a dyn Summaries, options: Options) -> Result<Asker<'a>> {
        Asker::on_network(inner, options, Arc::new(SystemNetwork), ureq::Proxy::try_from_env())
    }

    /// Does the same on a given network.
    pub(super) fn on_network(
        inner: &'a dyn Summaries,
        Options { server, cache, wait_scale }: Options,
        network: Arc<dyn Network>,
        proxy: Option<ureq::Proxy>,
    ) -> Result<Asker<'a>> {
        let client = Client::new(network, proxy, TIMEOUT.mul_f64(wait_scale).max(SHORTEST_TIMEOUT));
        let state = State {
            schedule: Schedule::new(Directory::open(cache), wait_scale),
            unanswered: BTreeMap::new(),
        };
        Ok(Asker { inner, named_server: server, requester: Requester::new(client)?, state: state.into() })
    }

    /// Returns the lines that say how many values were refused or failed, and why. There are none if none
    /// were.
    pub fn warnings(&self) -> Vec<String> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reasons: Vec<_> = state.unanswered.iter().collect();
        reasons.sort_by_key(|&(_, count)| Reverse(count));
        let total = |asked| {
            reasons
                .iter()
                .filter(|(why, _)| why.problem.asked() == asked)
                .map(|(_, count)| *count)
                .sum::<u64>()
        };
        let (refused, failed) = (total(Asked::Refused), total(Asked::Failed));
        let heading = format!(
            "warning: the registries gave no answer for {} ({} refused, {} failed). \
             Each keeps its local answer.",
            counted(refused + failed, "value"),
            HumanCount(refused),
            HumanCount(failed)
        );
        let lines = reasons
            .iter()
            .take(MAX_REASONS)
            .map(|&(why, &count)| format!("  {} {}: {why}.", HumanCount(count), why.problem.asked().name()));
        (refused + failed > 0).then_some(heading).into_iter().chain(lines).collect()
    }

    /// Returns the inner source's answers, which it gives in parts of its own size.
    fn local_answers(&self, values: &[Range]) -> Result<Vec<Answer>> {
        let mut answers = Vec::with_capacity(values.len());
        for batch in values.chunks(self.inner.batch_rows().max(1)) {
            let parts = batch.par_chunks(self.inner.part_values()).map(|part| self.inner.answer(part));
            answers.extend(parts.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        }
        Ok(answers)
    }

    /// Returns the base URL to ask about a value, or `None` if it is not to be asked about.
    fn base_for<'s>(&'s self, local: &'s Summary) -> Option<&'s Arc<str>> {
        // A private registry may delegate special space, but no public server has anything to say about that.
        let authority = local.server.as_ref().filter(|_| !is_special(local.value));
        self.named_server.as_ref().or(authority).filter(|_| is_worth_asking(local))
    }

    /// Returns the first question about a value, and the server whose turn it takes.
    fn question(&self, local: &Summary, base: &Arc<str>) -> Result<(Server, Question), Problem> {
        let mut url = Err(Problem::BadUrl);
        Summary { server: Some(base.clone()), ..local.clone() }.with_authority(|_, authority| {
            if let Member::Text(authority) = authority {
                url = web_url(authority, None);
            }
        });
        let url = url?;
        let authority = local.server.as_ref().and_then(|authority| web_url(authority, None).ok());
        let reach = if self.named_server.is_some() { Reach::Anywhere } else { Reach::Public };
        let server = Server::standing_for(&url, authority.as_ref());
        Ok((
            server,
            Question { local: local.clone(), base: base.clone(), url, reach, redirects: 0, refusals: 0 },
        ))
    }

    /// Asks about the values that need it. Returns the outcomes of those that were settled without a
    /// question.
    fn ask(&self, answers: &[Answer], schedule: &mut Schedule) -> Outcomes {
        let mut rows = HashMap::<Range, u64>::default();
        let mut distinct = Vec::new();
        for local in answers.iter().filter_map(|answer| answer.summary.as_ref().ok()) {
            if let Some(base) = self.base_for(local).filter(|_| !schedule.asked.contains_key(&local.value)) {
                let count = rows.entry(local.value).or_default();
                distinct.extend((*count == 0).then_some((local, base)));
                *count += 1;
            }
        }
        // If a registry stops answering, the values with the most rows should be the ones that it has
        // answered.
        distinct.sort_by_cached_key(|(local, _)| Reverse(rows[&local.value]));
        let mut unasked = Outcomes::default();
        let filed = (distinct.len() > FEW_VALUES).then(|| schedule.cache.filed_ranges());
        for (local, base) in distinct {
            let now = jiff::Timestamp::now().as_second();
            if let Some(found) = schedule.cache.find_among(filed.as_ref(), base, local, now) {
                unasked.insert(local.value, Outcome::Cached(found));
                continue;
            }
            match self.question(local, base) {
                Ok((server, question)) => schedule.add(server, question),
                Err(problem) => {
                    let server = format!("the authority {}", quote(base));
                    unasked.insert(local.value, Outcome::Unanswered(Unanswered { server, problem }));
                }
            }
        }
        schedule.run(&self.requester, &mut unasked);
        unasked
    }
}

/// Puts the registry's answer into a summary, and returns its `asked`. An error leaves the summary as it is.
fn apply(outcome: &Outcome, summary: &mut Summary) -> Result<Asked, Unanswered> {
    let (registered, asked) = match outcome {
        Outcome::Answered(registered) => (registered, Asked::Answered),
        Outcome::Cached(registered) => (registered, Asked::Cached),
        Outcome::Unanswered(why) => return Err(why.clone()),
    };
    let server = || registered.fields.registry.clone().unwrap_or_default();
    summary.registration =
        fill(summary, registered).map_err(|problem| Unanswered { server: server(), problem })?;
    Ok(asked)
}

impl Summaries for Asker<'_> {
    fn batch_rows(&self) -> usize {
        BATCH_ROWS
    }

    fn part_values(&self) -> usize {
        usize::MAX
    }

    fn asks_registries(&self) -> bool {
        true
    }

    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>> {
        let mut answers = self.local_answers(values)?;
        let State { schedule, unanswered } = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let unasked = self.ask(&answers, schedule);
        let value_of = |answer: &Answer| answer.summary.as_ref().ok().map(|summary| summary.value);
        // The rows of one value share one summary, so that they take no more memory than one.
        for rows in answers.chunk_by_mut(|one, next| value_of(one) == value_of(next)) {
            let Some(Answer { summary: Ok(local), .. }) = rows.first() else { continue };
            let outcome = schedule.asked.get(&local.value).or(unasked.get(&local.value));
            let Some(outcome) = outcome.filter(|_| is_worth_asking(local)) else { continue };
            let mut summary = local.clone();
            let asked = apply(outcome, &mut summary).unwrap_or_else(|why| {
                let asked = why.problem.asked();
                *unanswered.entry(why).or_default() += rows.len() as u64;
                asked
            });
            rows.fill(Answer { summary: Ok(summary), asked: Some(asked) });
        }
        Ok(answers)
    }
}
