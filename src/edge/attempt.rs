//! One attempt at a request: what it is given, how it is polled, and how it can end.
//!
//! `fetch.js` passes in a [`RequestState`] with what earlier attempts asked for. The attempt's host and the
//! code that polls its future share an [`AttemptState`]. Through that, the host can end the attempt with a
//! [`Need`] from deep inside the engine, which knows nothing of attempts.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

use futures_util::future::LocalBoxFuture;
use wasm_bindgen::prelude::*;
use worker::js_sys;

use super::operations::Operations;

#[wasm_bindgen]
extern "C" {
    /// What `fetch.js` has obtained for a request so far. It outlives the attempts.
    pub type RequestState;

    /// Returns the rate limiter's verdict, or `None` if it has not been asked.
    #[wasm_bindgen(method, getter, js_name = isAdmitted)]
    pub fn is_admitted(this: &RequestState) -> Option<bool>;

    /// Returns the `Body` that `body.js` gave, or `undefined` if it has not been read.
    #[wasm_bindgen(method, getter)]
    pub fn body(this: &RequestState) -> JsValue;

    /// Returns how many turns the queue has given the request.
    #[wasm_bindgen(method, getter)]
    pub fn turns(this: &RequestState) -> u32;

    /// Returns the deadline of each key whose read was deferred, or `None` if no read was.
    #[wasm_bindgen(method, getter)]
    pub fn deadlines(this: &RequestState) -> Option<js_sys::Map>;
}

/// How an attempt ended: with a `Response` or a [`Need`]. An error is thrown in JavaScript.
pub type Outcome = Result<JsValue, JsValue>;

/// The work of one attempt, which owns nearly all the WASM memory that its request takes.
pub type AttemptFuture = LocalBoxFuture<'static, Outcome>;

/// A class of requests with its own places and its own queue, so that searches cannot crowd out lookups.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// Every request that the rate limiter does not apply to.
    Lookups,
    /// Searches, route lists and batches.
    Searches,
}

impl Lane {
    /// Converts from the boolean that stands for a lane in JavaScript.
    pub fn of(is_search: bool) -> Lane {
        if is_search { Lane::Searches } else { Lane::Lookups }
    }

    /// Converts to the boolean that stands for a lane in JavaScript.
    pub fn is_search(self) -> bool {
        self == Lane::Searches
    }
}

/// What a request must wait for before its next attempt. It waits in JavaScript and holds no WASM memory,
/// so any number of requests can do so.
pub enum Need {
    /// The rate limiter's verdict on a search.
    Limiter {
        /// The key under which the limiter counts the client's searches.
        client: String,
    },
    /// The body of a POST.
    Body {
        /// The most bytes that the body may have.
        limit: usize,
    },
    /// A turn at one of the lane's places.
    Turn(Lane),
    /// An overdue key, which another request is reading.
    Key {
        /// The key whose read was deferred.
        key: String,
        /// When the request stops waiting for it, in milliseconds since 1970.
        deadline_ms: f64,
    },
}

/// Makes the pair that `modules.d.ts` calls `Need`.
impl From<Need> for JsValue {
    fn from(need: Need) -> JsValue {
        let (kind, detail): (&str, JsValue) = match need {
            Need::Limiter { client } => ("limiter", client.into()),
            Need::Body { limit } => ("body", limit.into()),
            Need::Turn(lane) => ("turn", lane.is_search().into()),
            Need::Key { key, deadline_ms } => {
                ("key", js_sys::Array::of2(&key.into(), &deadline_ms.into()).into())
            }
        };
        js_sys::Array::of2(&kind.into(), &detail).into()
    }
}

/// The state that an attempt's host shares with the code that polls its future.
pub struct AttemptState {
    /// The reads and timers that the attempt is waiting for.
    pub operations: Operations,
    /// The attempt's lane. It counts as a lookup until the service asks whether it may search.
    pub lane: Cell<Lane>,
    /// The need that the host raised during the current poll.
    need: Cell<Option<Need>>,
}

impl AttemptState {
    /// Makes the state of an attempt that has not been polled yet.
    pub fn new(operations: Operations) -> AttemptState {
        AttemptState { operations, lane: Cell::new(Lane::Lookups), need: Cell::new(None) }
    }

    /// Ends the attempt with a need. This never returns: [`AttemptState::advance`] finds the need, and its
    /// caller drops the future.
    pub async fn end_with<T>(&self, need: Need) -> T {
        self.need.set(Some(need));
        std::future::pending().await
    }

    /// Polls the attempt's future until it ends, or until only the end of an operation can move it on.
    ///
    /// Every poll goes through here, so a need ends the attempt whenever it is raised.
    pub fn advance(&self, future: &mut AttemptFuture) -> Poll<Outcome> {
        match poll_until_idle(future) {
            Poll::Pending => self.need.take().map_or(Poll::Pending, |need| Poll::Ready(Ok(need.into()))),
            ready => ready,
        }
    }
}

/// Polls a future again for as long as it wakes itself, as a join of many futures does in order to yield.
fn poll_until_idle(future: &mut AttemptFuture) -> Poll<Outcome> {
    /// Whether the waker was called during this poll. One flag is enough, since polls never overlap.
    static IS_WOKEN: AtomicBool = AtomicBool::new(false);
    /// The waker of every attempt.
    struct SetFlag;
    impl Wake for SetFlag {
        fn wake(self: Arc<Self>) {
            IS_WOKEN.store(true, Relaxed);
        }
    }
    thread_local!(static WAKER: Waker = Arc::new(SetFlag).into());

    WAKER.with(|waker| {
        loop {
            IS_WOKEN.store(false, Relaxed);
            let poll = future.as_mut().poll(&mut Context::from_waker(waker));
            if poll.is_ready() || !IS_WOKEN.load(Relaxed) {
                return poll;
            }
        }
    })
}
