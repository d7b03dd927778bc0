//! The questions that wait for one server, and what this run has seen of that server.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rdap_edge::summary::Summary;
use url::Url;

use super::client::Reach;
use super::pace::{Pace, Turn};
use super::problem::Problem;

/// The number of failures in a row after which a server counts as down.
const MAX_FAILURES: u32 = 5;
/// How long a server that is down is left alone, before it gets one more question.
const OUTAGE: Duration = Duration::from_mins(5);
/// How long a server is expected to take over a question, until it has answered some.
const USUAL_LATENCY: Duration = Duration::from_millis(300);

/// One value on its way to an answer.
pub struct Question {
    /// The mirror's summary of the value.
    pub local: Summary,
    /// The base URL of the first server asked, under which the answer is cached.
    pub base: std::sync::Arc<str>,
    /// The URL to get next.
    pub url: Url,
    /// Where the request for that URL may connect to.
    pub reach: Reach,
    /// How many redirects have been followed.
    pub redirects: u32,
    /// How many times the question has been refused.
    pub refusals: u32,
}

/// The queue of one server, which is asked one question at a time.
pub struct Queue {
    /// The questions that have not been sent.
    pub waiting: VecDeque<Question>,
    /// When the server may be asked.
    pub pace: Pace,
    /// When the question that is under way was sent.
    sent_at: Option<Instant>,
    /// When the pace next allows a question, as far as is known.
    due_at: Instant,
    /// The recent average of the time from a question to its answer.
    latency: Duration,
    /// How many questions in a row have failed.
    failures: u32,
    failed_at: Instant,
}

impl Queue {
    /// Returns an empty queue.
    pub fn new(pace: Pace) -> Queue {
        let (waiting, now) = (VecDeque::new(), Instant::now());
        Queue {
            waiting,
            pace,
            sent_at: None,
            due_at: now,
            latency: USUAL_LATENCY,
            failures: 0,
            failed_at: now,
        }
    }

    /// Returns whether a question is under way.
    pub fn is_busy(&self) -> bool {
        self.sent_at.is_some()
    }

    /// Returns how many questions are waiting or under way.
    pub fn unanswered(&self) -> usize {
        self.waiting.len() + usize::from(self.is_busy())
    }

    /// Returns how long it is until the pace allows a question.
    pub fn delay(&self) -> Duration {
        self.due_at.saturating_duration_since(Instant::now())
    }

    /// Takes the next turn if that is due, after which the queue is busy. `now` is in milliseconds since
    /// 1970.
    pub fn take_turn(&mut self, now: i64) -> Turn {
        if self.failures >= MAX_FAILURES && self.failed_at.elapsed() < OUTAGE {
            return Turn::Never(Problem::GivenUp);
        }
        let turn = self.pace.take_turn(now);
        match turn {
            Turn::Now => self.sent_at = Some(Instant::now()),
            Turn::After(wait) => self.due_at = Instant::now() + wait,
            Turn::Never(_) => {}
        }
        turn
    }

    /// Notes that the question under way has ended, and whether it failed as it would in an outage.
    pub fn end_turn(&mut self, is_outage: bool, now: i64) {
        if let Some(sent_at) = self.sent_at.take() {
            self.latency = (self.latency * 3 + sent_at.elapsed()) / 4;
        }
        self.pace.note_end(now);
        (self.failures, self.failed_at) = (if is_outage { self.failures + 1 } else { 0 }, Instant::now());
    }

    /// Estimates the time until the queue is empty. `scale` is the factor on every wait, which is taken out.
    pub fn time_left(&self, scale: f64) -> Duration {
        let limits = self.pace.limits;
        let periods = self.waiting.len().saturating_sub(1) / limits.questions;
        let paced = limits.period.saturating_mul(periods as u32);
        self.delay().div_f64(scale) + paced.max(self.latency.saturating_mul(self.unanswered() as u32))
    }
}
