//! Gives `lookup` its summaries from a mirror.
//!
//! The values that are not cached are sent in rounds of a few requests at once. A failed request costs only
//! its own values their answers. If a whole round fails, the mirror counts as down: values get that error at
//! once, until it is time to probe the mirror again.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rdap_edge::resource::Range;
use rdap_edge::summary::Summary;

use super::batch::{self, MAX_VALUES, Row};
use super::cache::Cache;
use super::client::{Client, Persistence};
use crate::lookup::{Answer, Summaries};
use crate::terminal;

/// The most rows in one batch of the input. Nothing is printed until they are all answered.
const BATCH_ROWS: usize = 10_000;
/// The most requests that are under way at once.
const PARALLEL_REQUESTS: usize = 4;
/// The memory for answers, which is what a lookup in a snapshot takes for its blocks.
const CACHE_BYTES: usize = 256 << 20;
/// How often a value is sent in requests of which the mirror answers no value. A sound mirror always answers
/// at least one.
const MAX_FRUITLESS: u32 = 3;
/// A mirror that is down is left alone for this many times as long as the failed round took. So waiting for
/// it takes at most a tenth of a long run.
const REST_FACTOR: u32 = 10;
/// The shortest time for which a mirror that is down is left alone.
const SHORTEST_REST: Duration = Duration::from_secs(5);
/// The longest time for which a mirror that is down is left alone.
const LONGEST_REST: Duration = Duration::from_secs(600);

/// The summaries of a running mirror. When it is dropped, it warns of the rows that got none.
pub struct MirrorSummaries {
    client: Client,
    state: Mutex<State>,
}

/// What a run has learnt so far.
struct State {
    cache: Cache,
    outage: Option<Outage>,
}

/// The failure of the last round, if none of its requests succeeded.
struct Outage {
    error: String,
    next_probe: Instant,
}

/// A value that has no answer yet.
#[derive(Clone, Copy)]
struct Pending {
    value: Range,
    /// How many requests with this value have brought no answer for any value.
    fruitless: u32,
}

/// The summary of each distinct value of a batch, or the text of its `error`.
type Found = BTreeMap<Range, Result<Summary, String>>;

impl MirrorSummaries {
    /// Prepares to ask the client's mirror.
    pub fn new(client: Client) -> MirrorSummaries {
        let state = State { cache: Cache::new(CACHE_BYTES), outage: None };
        MirrorSummaries { client, state: Mutex::new(state) }
    }

    /// Sends the first values of the queue, and puts back those that the mirror puts off.
    fn ask_round(&self, state: &mut State, queue: &mut VecDeque<Pending>, found: &mut Found) {
        let (requests, persistence) = match state.outage {
            Some(_) => (1, Persistence::Probe),
            None => (PARALLEL_REQUESTS, Persistence::Full),
        };
        let round: Vec<Pending> = queue.drain(..queue.len().min(requests * MAX_VALUES)).collect();
        let start = Instant::now();
        let results = self.ask_at_once(&round, persistence);
        state.note_outage(&results, start.elapsed());
        for (sent, result) in round.chunks(MAX_VALUES).zip(results) {
            let rows = match result {
                Ok(rows) => rows,
                Err(error) => {
                    found.extend(sent.iter().map(|pending| (pending.value, Err(error.clone()))));
                    continue;
                }
            };
            let is_fruitless = rows.iter().all(|row| matches!(row, Row::PutOff));
            // Going backwards keeps the queue sorted, so that a request's values share their blocks.
            for (&Pending { value, fruitless }, row) in sent.iter().zip(rows).rev() {
                let fruitless = fruitless + u32::from(is_fruitless);
                match row {
                    Row::Answered(answer) => {
                        state.cache.insert(value, answer.clone());
                        found.insert(value, answer);
                    }
                    Row::PutOff if fruitless < MAX_FRUITLESS => {
                        queue.push_front(Pending { value, fruitless })
                    }
                    Row::PutOff => {
                        _ = found.insert(value, Err("The mirror keeps putting this value off.".into()))
                    }
                }
            }
        }
    }

    /// Makes the requests of a round, and returns the rows of each, or the `error` for all of its values.
    fn ask_at_once(&self, round: &[Pending], persistence: Persistence) -> Vec<Result<Vec<Row>, String>> {
        let ask = |sent: &[Pending]| {
            let values: Vec<Range> = sent.iter().map(|pending| pending.value).collect();
            batch::ask(&self.client, &values, persistence).map_err(|error| format!("No answer: {error:#}."))
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                round.chunks(MAX_VALUES).map(|sent| scope.spawn(move || ask(sent))).collect();
            let joined = threads.into_iter().map(|thread| thread.join());
            joined.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        })
    }
}

impl State {
    /// Decides from a round's results whether the mirror is down, and says so when that changes.
    fn note_outage(&mut self, results: &[Result<Vec<Row>, String>], took: Duration) {
        let error = results.iter().map(|result| result.as_ref().err()).reduce(Option::and).flatten();
        match (&self.outage, error) {
            (None, Some(_)) => {
                terminal::say("warning: the mirror is failing. Rows get an `error` until it answers.")
            }
            (Some(_), None) => terminal::say("note: the mirror answers again."),
            _ => {}
        }
        let next_probe = Instant::now() + (took * REST_FACTOR).clamp(SHORTEST_REST, LONGEST_REST);
        self.outage = error.map(|error| Outage { error: error.clone(), next_probe });
    }
}

impl Summaries for MirrorSummaries {
    fn batch_rows(&self) -> usize {
        BATCH_ROWS
    }

    fn part_values(&self) -> usize {
        usize::MAX
    }

    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>> {
        let state = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let mut distinct = values.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let (mut found, mut queue, now) = (Found::new(), VecDeque::new(), Instant::now());
        for value in distinct {
            match state.cache.get(value, now) {
                Some(answer) => _ = found.insert(value, answer),
                None => queue.push_back(Pending { value, fruitless: 0 }),
            }
        }
        while !queue.is_empty() {
            match state.outage.as_ref().filter(|outage| Instant::now() < outage.next_probe) {
                Some(outage) => {
                    found.extend(queue.drain(..).map(|pending| (pending.value, Err(outage.error.clone()))))
                }
                None => self.ask_round(state, &mut queue, &mut found),
            }
        }
        let answer = |value| {
            let summary = found.get(value).context("a value was not sent to the mirror")?.clone();
            Ok(Answer { summary, asked: None })
        };
        values.iter().map(answer).collect()
    }
}
