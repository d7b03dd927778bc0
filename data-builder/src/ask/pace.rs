//! Decides when a server may next be asked.
//!
//! A registry counts a client's questions whichever process sends them. So a server's [`History`] is a file,
//! which every run locks, reads and rewrites around each question. Times are in milliseconds since 1970.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::directory::{Directory, LIFETIME, digest};
use super::problem::{Problem, Refusal};
use super::server::Server;
use crate::registry::ServerLimits;

/// The number of refusals after which a server is left alone.
const MAX_REFUSALS: u32 = 3;
/// The longest pause that a run sits out. If a server asks for more, its values are given up.
const LONGEST_PAUSE: Duration = Duration::from_mins(10);
/// The percentage of a daily limit that is used. The rest is left for the user's other tools.
const DAILY_PERCENT: u32 = 90;
const DAY_MS: i64 = 86_400_000;

/// What has lately passed between this user and one server.
#[derive(Clone, Default, Serialize, Deserialize)]
struct History {
    /// The times of the questions in the current period, the oldest first.
    questions: Vec<i64>,
    /// The number of refusals that count towards [`MAX_REFUSALS`].
    refusals: u32,
    /// The time of the last refusal.
    refused_at: i64,
    /// Whether an answer cancels the refusals. It does unless the server refused for too many questions
    /// without saying how long to wait, since the pace is then wrong in a way that this client cannot know.
    is_forgiven_by_answer: bool,
    /// How long after the last refusal nothing is asked.
    quiet_ms: i64,
    /// Whether the questions in that time are given up, rather than delayed.
    is_stopped: bool,
    /// The day, in UTC, that `personal_objects` counts.
    day: i64,
    personal_objects: u32,
}

/// Whether a question may be sent.
#[derive(Debug, PartialEq)]
pub enum Turn {
    /// It may, and has been counted.
    Now,
    /// It may after this time.
    After(Duration),
    /// The server is not to be asked for longer than a run waits.
    Never(Problem),
}

/// What follows from a refusal.
#[derive(Debug, PartialEq)]
pub enum Consequence {
    /// The next question waits this long.
    Pause(Duration),
    /// No question is sent for this long.
    Stop(Duration),
}

/// The pace of one server.
pub struct Pace {
    /// What the server allows.
    pub limits: ServerLimits,
    /// The factor on every wait, which is 1 outside tests.
    scale: f64,
    directory: Arc<Directory>,
    file_name: String,
    /// The history as it was last seen, which serves if the file is lost or damaged.
    history: History,
}

fn milliseconds(duration: Duration) -> i64 {
    duration.as_millis() as i64
}

impl Pace {
    /// Returns the pace of a server, which carries on from that of earlier runs.
    pub fn new(server: &Server, scale: f64, directory: Arc<Directory>) -> Pace {
        let file_name = format!("pace-{}", digest(&server.identity()));
        Pace { limits: server.limits(), scale, directory, file_name, history: History::default() }
    }

    /// Applies a change to the history that all runs share.
    fn update<T>(&mut self, change: impl Fn(&mut History) -> T) -> T {
        let mut result = None;
        self.directory.update(&self.file_name, |content| {
            if let Ok(stored) = serde_json::from_slice(content) {
                self.history = stored;
            }
            result = Some(change(&mut self.history));
            serde_json::to_vec(&self.history).unwrap_or_default()
        });
        result.unwrap_or_else(|| change(&mut self.history))
    }

    /// Takes the next turn, if that is due.
    pub fn take_turn(&mut self, now: i64) -> Turn {
        let (limits, period) = (self.limits, milliseconds(self.limits.period.mul_f64(self.scale)));
        self.update(|history| {
            // If the clock was set back, what lies in the future counts as having just happened.
            history.refused_at = history.refused_at.clamp(0, now.max(0));
            history.questions.iter_mut().for_each(|time| *time = now.min(*time));
            history.questions.retain(|&time| time > now - period);

            let quiet = history.refused_at + history.quiet_ms.clamp(0, milliseconds(LIFETIME)) - now;
            if quiet > 0 && history.is_stopped {
                return Turn::Never(Problem::Stopped);
            }
            let is_spent = |limit: u32| history.personal_objects >= limit * DAILY_PERCENT / 100;
            if history.day == now / DAY_MS && limits.personal_objects_a_day.is_some_and(is_spent) {
                return Turn::Never(Problem::DailyLimit);
            }
            let blocking = history.questions.iter().rev().nth(limits.questions - 1);
            let wait = blocking.map_or(0, |time| time + period - now).max(quiet);
            if wait > 0 {
                return Turn::After(Duration::from_millis(wait as u64));
            }
            history.questions.push(now);
            Turn::Now
        })
    }

    /// Notes that the last question has ended. The server may have counted it at any time until now.
    pub fn note_end(&mut self, now: i64) {
        self.update(|history| history.questions.last_mut().into_iter().for_each(|time| *time = now));
    }

    /// Notes that the server answered, with this many personal objects.
    pub fn note_answer(&mut self, personal_objects: u32, now: i64) {
        self.update(|history| {
            if history.is_forgiven_by_answer {
                history.refusals = 0;
            }
            let earlier = if history.day == now / DAY_MS { history.personal_objects } else { 0 };
            (history.day, history.personal_objects) =
                (now / DAY_MS, earlier.saturating_add(personal_objects));
        });
    }

    /// Notes that the server refused. `told` is how long it said to wait.
    pub fn note_refusal(&mut self, refusal: Refusal, told: Option<Duration>, now: i64) -> Consequence {
        let (limits, scale, is_denial) = (self.limits, self.scale, matches!(refusal, Refusal::Denied(_)));
        self.update(|history| {
            if now.saturating_sub(history.refused_at) >= milliseconds(limits.stop) {
                history.refusals = 0;
            }
            history.is_forgiven_by_answer =
                (told.is_some() || is_denial) && (history.refusals == 0 || history.is_forgiven_by_answer);
            history.refusals = history.refusals.saturating_add(1).min(MAX_REFUSALS);
            let untold = if is_denial { Duration::ZERO } else { limits.pause * history.refusals };
            let pause = told.unwrap_or(untold).min(LIFETIME);
            let consequence = match history.refusals {
                MAX_REFUSALS => Consequence::Stop(pause.max(limits.stop)),
                _ if pause > LONGEST_PAUSE => Consequence::Stop(pause),
                _ => Consequence::Pause(pause),
            };
            (history.is_stopped, history.quiet_ms) = match consequence {
                Consequence::Stop(time) => (true, milliseconds(time)),
                Consequence::Pause(time) => (false, milliseconds(time.mul_f64(scale))),
            };
            history.refused_at = now;
            consequence
        })
    }
}
