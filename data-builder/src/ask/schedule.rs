//! Puts the questions of one batch to their servers, all servers side by side and each at its own pace.
//!
//! One thread owns the queues. It starts a thread for each request that is due, and handles the replies as
//! they come. A redirect moves its question to the queue of the next server, so a slow server delays only its
//! own.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use anyhow::Result;
use indicatif::HumanDuration;
use jiff::Timestamp;
use rdap_edge::resource::Range;
use url::Url;

use super::cache::AnswerCache;
use super::client::{Client, Fetched, Reach};
use super::directory::Directory;
use super::excerpt::{Excerpt, Registered};
use super::pace::{Consequence, Pace, Turn};
use super::problem::{Problem, Refusal, Unanswered};
use super::progress::{Progress, Remaining};
use super::queue::{Question, Queue};
use super::reply::{Reply, interpret};
use super::server::Server;
use crate::terminal;

/// The most redirects that one question follows.
const MAX_REDIRECTS: u32 = 5;
/// The most times that one question is put, if it is refused each time.
const MAX_ATTEMPTS: u32 = 3;
/// The most requests that are under way at once. The RIRs and their national registries have fewer servers.
const MAX_REQUESTS: usize = 16;
/// The longest time between two updates of the progress.
const TICK: Duration = Duration::from_secs(1);

/// What came of one value.
#[derive(Clone)]
pub enum Outcome {
    /// The registry answered a question about this value.
    Answered(Arc<Registered>),
    /// An earlier answer serves the value.
    Cached(Arc<Registered>),
    /// The value has no answer.
    Unanswered(Unanswered),
}

/// The outcomes of a batch, by value.
pub type Outcomes = foldhash::HashMap<Range, Outcome>;

/// What the thread of one request found.
enum Step {
    Answer { excerpt: Excerpt, registered: Registered },
    Redirect { url: Url, reach: Reach },
    Refused { refusal: Refusal, told: Option<Duration> },
    Failed(Problem),
}

/// What the threads of the requests share.
pub struct Requester {
    client: Client,
    /// The thread that builds the answers. The caller may be occupying all of the global pool while it waits.
    builder: rayon::ThreadPool,
}

impl Requester {
    /// Starts the thread that builds the answers.
    pub fn new(client: Client) -> Result<Requester> {
        let pool =
            rayon::ThreadPoolBuilder::new().start_handler(|_| terminal::hide_progress_of_this_thread());
        Ok(Requester { client, builder: pool.num_threads(1).build()? })
    }

    fn request(&self, server: &Server, question: &Question) -> Result<Step, Problem> {
        let Fetched { response, onward } = self.client.get(&question.url, question.reach)?;
        let now = Timestamp::now().as_second();
        Ok(match interpret(&response, &question.url, &server.limits(), now) {
            Reply::Object => {
                let excerpt = self.builder.install(|| Excerpt::build(response.body(), now))?;
                Step::Answer { registered: excerpt.registered(question.local.value)?, excerpt }
            }
            Reply::Redirect(_) if question.redirects == MAX_REDIRECTS => {
                Step::Failed(Problem::TooManyRedirects)
            }
            Reply::Redirect(url) => Step::Redirect { url, reach: onward },
            Reply::Refused { refusal, told } => Step::Refused { refusal, told },
            Reply::Failed(problem) => Step::Failed(problem),
        })
    }
}

/// The queues of all servers, which last from batch to batch.
pub struct Schedule {
    /// The answers that spare a question.
    pub cache: AnswerCache,
    queues: BTreeMap<Server, Queue>,
    directory: Arc<Directory>,
    /// The factor on every wait, which is 1 outside tests.
    scale: f64,
    progress: Progress,
    /// The values that a server has been asked about, with what came of it. None of them is asked about
    /// again.
    pub asked: Outcomes,
}

fn unanswered(server: &Server, problem: Problem) -> Outcome {
    Outcome::Unanswered(Unanswered { server: server.name().to_owned(), problem })
}

impl Schedule {
    /// Returns a schedule without questions.
    pub fn new(directory: Directory, scale: f64) -> Schedule {
        let directory = Arc::new(directory);
        let (cache, progress) = (AnswerCache::new(directory.clone()), Progress::default());
        Schedule { cache, queues: BTreeMap::new(), directory, scale, progress, asked: Outcomes::default() }
    }

    fn queue(&mut self, server: Server) -> &mut Queue {
        let new = |server: &Server| Queue::new(Pace::new(server, self.scale, self.directory.clone()));
        self.queues.entry(server).or_insert_with_key(new)
    }

    /// Adds a question to the end of a server's queue.
    pub fn add(&mut self, server: Server, question: Question) {
        self.queue(server).waiting.push_back(question);
    }

    fn unanswered(&self) -> usize {
        self.queues.values().map(Queue::unanswered).sum()
    }

    /// Empties the queues. The outcome of a value is then in [`Schedule::asked`], or else in `unasked`.
    pub fn run(&mut self, requester: &Requester, unasked: &mut Outcomes) {
        let total = self.unanswered();
        let (sender, steps) = channel();
        std::thread::scope(|scope| {
            loop {
                for (server, question) in self.take_due(unasked) {
                    let sender = sender.clone();
                    scope.spawn(move || {
                        let step = requester.request(&server, &question).unwrap_or_else(Step::Failed);
                        sender.send((server, question, step)).ok()
                    });
                }
                let open = self.queues.iter().filter(|(_, queue)| queue.unanswered() > 0);
                let times = open.clone().map(|(server, queue)| (queue.time_left(self.scale), server.name()));
                let Some((time, slowest)) = times.max() else { break };
                self.progress.show(Remaining { total, values: self.unanswered(), slowest, time });
                let delays = open.filter(|(_, queue)| !queue.is_busy()).map(|(_, queue)| queue.delay());
                let wait = delays.fold(TICK, Duration::min).max(Duration::from_millis(2));
                if let Ok((server, question, step)) = steps.recv_timeout(wait) {
                    self.advance(server, question, step);
                }
            }
        });
        self.progress.end_batch();
    }

    /// Takes the questions that may be sent now, and settles those that need not or must not be sent.
    fn take_due(&mut self, unasked: &mut Outcomes) -> Vec<(Server, Question)> {
        let busy = self.queues.values().filter(|queue| queue.is_busy()).count();
        let mut due = Vec::new();
        for (server, queue) in self.queues.iter_mut().filter(|(_, queue)| !queue.is_busy()) {
            let now = Timestamp::now();
            // A neighbour's answer, or another run's, may have arrived since the question was queued.
            while let Some(Question { local, base, .. }) = queue.waiting.front()
                && let Some(found) = self.cache.find(base, local, now.as_second())
            {
                unasked.insert(local.value, Outcome::Cached(found));
                queue.waiting.pop_front();
            }
            if queue.waiting.is_empty() || !queue.delay().is_zero() || busy + due.len() >= MAX_REQUESTS {
                continue;
            }
            match queue.take_turn(Timestamp::now().as_millisecond()) {
                Turn::Now => due.extend(queue.waiting.pop_front().map(|question| (server.clone(), question))),
                Turn::After(_) => {}
                Turn::Never(problem) => {
                    for question in std::mem::take(&mut queue.waiting) {
                        let was_sent = question.redirects + question.refusals > 0;
                        let outcomes = if was_sent { &mut self.asked } else { &mut *unasked };
                        outcomes.insert(question.local.value, unanswered(server, problem.clone()));
                    }
                }
            }
        }
        due
    }

    /// Handles the end of a request: settles its question, or queues it again.
    fn advance(&mut self, server: Server, question: Question, step: Step) {
        let (value, now) = (question.local.value, Timestamp::now().as_millisecond());
        let queue = self.queue(server.clone());
        queue.end_turn(matches!(&step, Step::Failed(problem) if problem.is_outage()), now);
        let outcome = match step {
            Step::Answer { excerpt, registered } => {
                queue.pace.note_answer(registered.personal_objects, now);
                let registered = Arc::new(registered);
                self.cache.keep(&question.base, value, &excerpt, &registered);
                Outcome::Answered(registered)
            }
            Step::Redirect { url, reach } => {
                queue.pace.note_answer(0, now);
                let next = self.queue(server.redirected_to(&url));
                return next.waiting.push_front(Question {
                    url,
                    reach,
                    redirects: question.redirects + 1,
                    ..question
                });
            }
            Step::Refused { refusal, told } => {
                let consequence = queue.pace.note_refusal(refusal, told, now);
                let refusals = question.refusals + 1;
                let is_repeated = matches!(consequence, Consequence::Pause(_))
                    && !matches!(refusal, Refusal::Denied(_))
                    && refusals < MAX_ATTEMPTS;
                self.announce(&server, refusal, consequence);
                if is_repeated {
                    // It goes to the back, in case the server objects to this one value.
                    return self.add(server, Question { refusals, ..question });
                }
                unanswered(&server, Problem::Refused(refusal))
            }
            Step::Failed(problem) => unanswered(&server, problem),
        };
        self.asked.insert(value, outcome);
    }

    fn announce(&self, server: &Server, refusal: Refusal, consequence: Consequence) {
        let sequel = match consequence {
            Consequence::Pause(Duration::ZERO) => return,
            Consequence::Pause(time) => format!("Waiting {}", HumanDuration(time)),
            Consequence::Stop(time) => format!("It will not be asked for {}", HumanDuration(time)),
        };
        self.progress.say(format!("{} {refusal}. {sequel}.", server.name()));
    }
}
