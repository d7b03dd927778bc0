//! The Cloudflare Worker, which is the only code that knows the `worker` crate or JavaScript.
//!
//! One isolate serves many requests on one thread. They share 128 MB, and WASM memory never shrinks. So
//! a request holds WASM memory only while it runs or reads KV, and does all other waiting in JavaScript.
//! There is no async runtime: JavaScript calls the functions that this file exports, and they poll.
//!
//! The *engine* is the code behind [`Service`], which finds the answers. It reads the snapshot from KV in
//! pieces called *blocks*, and the *manifest* tells it which snapshot is current.
//!
//! # The states of a request
//!
//! `fetch.js` makes *attempts* at a request until one gives a response. An attempt is one future of
//! [`Service::respond`], which starts from the beginning each time. It ends with a response or with a
//! [`Need`], which is something that JavaScript must wait for before the next attempt.
//!
//! ```text
//!                        +-------------------------------------+  response
//! arrives -- attempt() ->|               RUNNING               |-----------> answered
//!                        +-------------------------------------+
//!                           |      ^                |       ^
//!                    a need |      | attempt()      | reads | resume()
//!                           v      |                v       |
//!                        +------------+  evicted  +------------+
//! 503, if overloaded <---| WAITING IN |<----------| IN FLIGHT  |
//!                        | JAVASCRIPT |           |            |
//!                        +------------+           +------------+
//! ```
//!
//! - **Running.** The future is being polled. Most requests find all their blocks in the cache, and are
//!   answered within the first call to [`attempt()`].
//! - **In flight.** The future waits for KV reads, or for the pause before a retry, and is kept as an
//!   [`InFlight`]. Each [`Lane`] has a fixed number of *places* for such attempts.
//! - **Waiting in JavaScript.** The future has been dropped. `fetch.js` awaits the rate limiter, the body
//!   (`body.js`), a *turn* at a place (`queue.js`), or an overdue key. It notes the result in the request's
//!   [`RequestState`], so that the next attempt gets further. The request gets 503 instead if the queue is
//!   full, if it has queued for a minute, or if too many bytes of bodies are arriving at once.
//!
//! # Who wakes a request
//!
//! One read of KV goes as follows.
//!
//! 1. The engine calls `get` on the attempt's [`WorkerHost`]. On the first read, the host checks that a
//!    place is free and, unless the request has had a turn, that its lane's queue is empty. If either check
//!    fails, the attempt ends with [`Need::Turn`].
//! 2. [`Operations::read`] numbers the read, has `operations.js` start it, stores its waker under that
//!    number, and returns `Pending`.
//! 3. [`attempt()`] keeps the future as an [`InFlight`], and returns a promise of its outcome, which
//!    `fetch.js` awaits.
//! 4. When KV answers, `operations.js` calls [`resume`] with the attempt's number, the read's number and
//!    the bytes.
//! 5. [`resume`] stores the bytes, calls the waker and polls the future. The waker schedules nothing. It
//!    tells a combinator that joins several reads which of them to poll.
//! 6. If the future waits for further reads, it stays in flight. Otherwise [`resume`] returns the outcome,
//!    and `operations.js` resolves the promise of step 3 with it.
//!
//! Nobody wakes a queued request: it polls [`free_places`] on a timer of its own. A turn reserves no place,
//! so the next attempt checks again at its first read, and may have to queue again.
//!
//! # When KV does not answer
//!
//! `overdue.js` gives each read a deadline, after which it fails and is not retried. Before that, a key whose
//! read has gone unanswered for a second becomes *overdue*. One attempt a second may then read it. The others
//! end with [`Need::Key`], and so leave their places to requests that need other keys. They start over when
//! the key has been answered, when it is their turn to read it, or at their deadline, to report the failure.
//!
//! The timers of a cancelled request may never run. Another request evicts its attempt on finding no place or
//! no memory, and resolves its promise with [`Need::Turn`]. Only then does one request wake another.
//!
//! # When a request does not fit in memory
//!
//! An answer is computed from the snapshot and changes nothing but caches, so an attempt can be dropped
//! whenever it waits. If a read ends, the attempt still has to wait, and the heap is over its lane's limit,
//! then the attempt ends with [`Need::Turn`]. The request queues and starts over, and repeats those reads
//! whose blocks are not in the cache. One attempt at a time, across both lanes, is exempt from the limit, so
//! that even the largest request finishes. It is the first to start or to wait again while memory is short.
//! [`in_flight`] has the limits, and the rule for evicting stalled attempts.
//!
//! # What requests share
//!
//! Globals outlive a request, but the runtime ties I/O to the request that began it, and it stops a
//! cancelled request without telling it. Whoever awaited that request's read would hang. Therefore:
//!
//! - Requests share finished values: the [`Service`] with its settings, manifest, catalogs, blocks and
//!   cached responses. They also share the lists that account for places, the queues, overdue keys and
//!   arriving bodies, whose entries expire in case their request was cancelled.
//! - Requests never share a pending read, a future or an I/O object, and never await each other's
//!   promises. Two that miss the same block both read it. A future is polled only from its own request.
//! - No borrow or lock of shared state is held across an `await`.
//!
//! A panic discards the WASM instance with all its futures, while the state in JavaScript survives. To
//! [`resume`], the other attempts then look evicted, so their requests queue and start over.
//!
//! The compiler does not check the boundary. `modules.d.ts` repeats the exports below for `tsc`, and each
//! `extern` block must match the script that it names.

mod attempt;
mod convert;
mod host;
mod in_flight;
mod operations;

use std::cell::RefCell;
use std::rc::Rc;
use std::task::Poll;

use futures_util::FutureExt;
use http::StatusCode;
use wasm_bindgen::prelude::*;
use worker::{Env, js_sys, web_sys};

use self::attempt::{AttemptFuture, AttemptState, Lane, Need, Outcome, RequestState};
use self::host::{WorkerHost, now_ms};
use self::in_flight::InFlight;
use self::operations::Operations;
use crate::{Service, Settings, SettingsError};

thread_local! {
    /// The service, or why the variables allow none. The first request makes it, and it lives as long as
    /// the isolate: changing a variable starts a new isolate.
    static SERVICE: RefCell<Option<Result<Rc<Service>, SettingsError>>> = const { RefCell::new(None) };
}

/// Makes one attempt at a request, and returns its [`Outcome`] or a promise of it. The first attempt has
/// no `request_state`.
///
/// `#[event(fetch)]` would always make a promise and copy every header. Most requests are
/// answered from the cache without waiting, and are much faster without either.
#[wasm_bindgen]
pub fn attempt(
    request: web_sys::Request,
    env: Env,
    context: JsValue,
    request_state: Option<RequestState>,
) -> Result<JsValue, JsValue> {
    let start = || {
        Settings::from_variables(|name| variable(&env, name)).map(|settings| Rc::new(Service::new(settings)))
    };
    let service = match SERVICE.with_borrow_mut(|service| service.get_or_insert_with(start).clone()) {
        Ok(service) => service,
        Err(error) => {
            return refuse(
                &request,
                StatusCode::INTERNAL_SERVER_ERROR,
                &format!("The Worker's variable {error}."),
            );
        }
    };
    let parsed = match convert::request(&request) {
        Ok(parsed) => parsed,
        Err(invalid) => return refuse(&request, invalid.status, invalid.reason),
    };
    let state = Rc::new(AttemptState::new(Operations::new(env, context)));
    let turns = request_state.as_ref().map_or(0, RequestState::turns);
    let host = WorkerHost::for_request(request, request_state, state.clone());
    let future = async move { convert::response(service.respond(&parsed, &host).await) };
    begin(future.boxed_local(), state, turns)
}

/// Reads the manifest again in the background. It runs like an attempt, but nobody uses its outcome, which
/// is `true` only because `undefined` would tell `operations.js` that it is still in flight.
#[wasm_bindgen]
pub fn refresh(env: Env, context: JsValue) -> Result<JsValue, JsValue> {
    let Some(Ok(service)) = SERVICE.with_borrow(Clone::clone) else { return Ok(JsValue::TRUE) };
    let state = Rc::new(AttemptState::new(Operations::new(env, context)));
    let host = WorkerHost::for_refresh(state.clone());
    begin(async move { service.refresh(&host).map(|()| Ok(JsValue::TRUE)).await }.boxed_local(), state, 0)
}

/// Runs a new attempt as far as it goes, and puts it in flight if it has not ended.
fn begin(mut future: AttemptFuture, state: Rc<AttemptState>, turns: u32) -> Outcome {
    match state.advance(&mut future) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => InFlight::start(state, future, turns, now_ms()),
    }
}

/// Gives an attempt the result of one of its operations, and runs it on. Returns its [`Outcome`], or
/// `undefined` if it stays in flight.
///
/// If the attempt has been dropped, the request must queue, and `is_search` says in which lane.
#[wasm_bindgen]
pub fn resume(attempt: f64, operation: u32, value: JsValue, is_search: bool) -> Result<JsValue, JsValue> {
    let resume = |in_flight: Rc<InFlight>| in_flight.resume(operation, value, now_ms());
    match InFlight::find(attempt as u64).map_or(Poll::Ready(None), resume) {
        Poll::Pending => Ok(JsValue::UNDEFINED),
        Poll::Ready(Some(outcome)) => outcome,
        Poll::Ready(None) => Ok(Need::Turn(Lane::of(is_search)).into()),
    }
}

/// Returns how many of a lane's queued requests may have their turn now.
#[wasm_bindgen(js_name = freePlaces)]
pub fn free_places(is_search: bool) -> usize {
    in_flight::free_places(Lane::of(is_search), now_ms())
}

/// Returns the 503 for a request that JavaScript cannot keep waiting.
#[wasm_bindgen(js_name = refuseAsBusy)]
pub fn refuse_as_busy(request: &web_sys::Request) -> Result<JsValue, JsValue> {
    refuse(request, StatusCode::SERVICE_UNAVAILABLE, "The server is busy. Try again shortly.")
}

/// Drops the settings and the data that `entry.js` warmed up with.
#[wasm_bindgen(js_name = dropService)]
pub fn drop_service() {
    SERVICE.set(None);
}

/// Makes an error response without a service.
fn refuse(request: &web_sys::Request, status: StatusCode, reason: &str) -> Outcome {
    convert::response(Service::refuse_url(&request.url(), status, reason))
}

/// Reads one of the Worker's variables as text, although wrangler.toml may give it as a number.
fn variable(env: &Env, name: &str) -> Option<String> {
    let value = js_sys::Reflect::get(env, &name.into()).ok()?;
    value.as_string().or_else(|| value.as_f64().map(|number| (number as i64).to_string()))
}
