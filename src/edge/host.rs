//! The [`Host`] that the service gets in a Worker: KV, the optional rate limiter, the clock and the log.
//!
//! Reads and pauses become operations of the attempt. For the limiter's verdict and the body, the host looks
//! in the [`RequestState`]. If they are not there yet, it ends the attempt with a [`Need`].

use std::cell::OnceCell;
use std::io;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::{js_sys, web_sys};

use super::attempt::{AttemptState, Lane, Need, RequestState};
use super::in_flight;
use super::operations::Read;
use crate::snapshot::MANIFEST_KEY;
use crate::{Host, Store};

/// The name of the rate limiter's binding, which `fetch.js` uses too.
const LIMITER_BINDING: &str = "SEARCH_LIMITER";
/// The shortest caching that KV allows. It is for the manifest, and for reading a missing or damaged block
/// again, since KV caches a miss for as long as a hit.
const BRIEF_CACHE_SECONDS: u32 = 30;
/// How long KV may cache a block. Blocks never change.
const BLOCK_CACHE_SECONDS: u32 = 30 * 86_400;
/// How long a request waits for a value that it can do without. This ends just before `overdue.js` would
/// defer the read.
const OPTIONAL_READ_MS: u64 = 900;

#[wasm_bindgen(raw_module = "./overdue.js")]
extern "C" {
    #[wasm_bindgen(js_name = isOverdue)]
    fn is_overdue(key: &str) -> bool;

    #[wasm_bindgen(js_name = markOverdue)]
    fn mark_overdue(key: &str);
}

#[wasm_bindgen(raw_module = "./queue.js")]
extern "C" {
    #[wasm_bindgen(js_name = isAnyWaiting)]
    fn is_any_waiting(is_search: bool) -> bool;
}

/// Returns the milliseconds since 1970.
pub fn now_ms() -> u64 {
    js_sys::Date::now() as u64
}

/// The host of one attempt, or of one background refresh.
pub struct WorkerHost {
    /// The request, or `None` in a refresh.
    request: Option<web_sys::Request>,
    /// What earlier attempts asked for, or `None` in a first attempt or a refresh.
    request_state: Option<RequestState>,
    /// What the host shares with the code that polls the attempt.
    attempt: Rc<AttemptState>,
    /// Whether the attempt may read. Its first read decides, so that an answer from the cache never queues.
    has_place: OnceCell<bool>,
}

impl WorkerHost {
    /// Makes the host of an attempt at a request.
    pub fn for_request(
        request: web_sys::Request,
        request_state: Option<RequestState>,
        attempt: Rc<AttemptState>,
    ) -> WorkerHost {
        WorkerHost { request: Some(request), request_state, attempt, has_place: OnceCell::new() }
    }

    /// Makes the host of a background read of the manifest. That takes little memory, so it never queues.
    pub fn for_refresh(attempt: Rc<AttemptState>) -> WorkerHost {
        WorkerHost { request: None, request_state: None, attempt, has_place: true.into() }
    }

    /// Returns whether a place is free, and the request would overtake no queued one by taking it.
    fn finds_place(&self, lane: Lane) -> bool {
        let is_next = self.request_state.as_ref().is_some_and(|state| state.turns() > 0)
            || !is_any_waiting(lane.is_search());
        is_next && in_flight::free_places(lane, now_ms()) > 0
    }

    /// Reads a key from KV, or ends the attempt if the read is deferred.
    async fn read(&self, key: &str, cache_seconds: u32) -> io::Result<Option<Vec<u8>>> {
        let deadlines = self.request_state.as_ref().and_then(RequestState::deadlines);
        let deadline_ms = deadlines.and_then(|deadlines| deadlines.get(&key.into()).as_f64());
        match self.attempt.operations.read(key, cache_seconds, deadline_ms).await {
            Read::Ended(result) => result,
            Read::Deferred { deadline_ms } => {
                self.attempt.end_with(Need::Key { key: key.into(), deadline_ms }).await
            }
        }
    }
}

impl Store for WorkerHost {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let lane = self.attempt.lane.get();
        if !self.has_place.get_or_init(|| self.finds_place(lane)) {
            return self.attempt.end_with(Need::Turn(lane)).await;
        }
        let seconds = if key == MANIFEST_KEY { BRIEF_CACHE_SECONDS } else { BLOCK_CACHE_SECONDS };
        self.read(key, seconds).await
    }
}

impl Host for WorkerHost {
    fn now_ms(&self) -> u64 {
        now_ms()
    }

    fn unix_seconds(&self) -> Option<i64> {
        Some((now_ms() / 1000) as i64)
    }

    async fn pause(&self, ms: u64) {
        self.attempt.operations.pause(ms).await;
    }

    fn get_again(&self, key: &str) -> Option<impl Future<Output = io::Result<Option<Vec<u8>>>>> {
        (key != MANIFEST_KEY).then(|| self.read(key, BRIEF_CACHE_SECONDS))
    }

    fn is_worth_retrying(&self, error: &io::Error) -> bool {
        error.kind() != io::ErrorKind::TimedOut
    }

    async fn until_overdue(&self, key: &str) {
        if !is_overdue(key) {
            self.pause(OPTIONAL_READ_MS).await;
            mark_overdue(key);
        }
    }

    fn refreshes_later(&self) -> bool {
        self.attempt.operations.refresh_later();
        true
    }

    async fn admits_search(&self) -> bool {
        self.attempt.lane.set(Lane::Searches);
        if let Some(is_admitted) = self.request_state.as_ref().and_then(RequestState::is_admitted) {
            return is_admitted;
        }
        if self.attempt.operations.env.rate_limiter(LIMITER_BINDING).is_err() {
            return true;
        }
        let client = self
            .request
            .as_ref()
            .and_then(|request| request.headers().get("cf-connecting-ip").ok()?)
            .unwrap_or_default();
        // One IPv6 client has a whole /64 to send from.
        let network =
            client.parse::<std::net::Ipv6Addr>().map(|address| format!("{:x}", address.to_bits() >> 64));
        self.attempt.end_with(Need::Limiter { client: network.unwrap_or(client) }).await
    }

    async fn read_body(&self, limit: usize) -> io::Result<Vec<u8>> {
        let Some(body) =
            self.request_state.as_ref().map(RequestState::body).filter(|body| !body.is_undefined())
        else {
            return self.attempt.end_with(Need::Body { limit }).await;
        };
        // A string is one of the failures that `body.js` lists.
        match body.as_string().as_deref() {
            None => Ok(js_sys::Uint8Array::new(&body).to_vec()),
            Some("slow") => Err(io::ErrorKind::TimedOut.into()),
            Some("large") => Err(io::ErrorKind::FileTooLarge.into()),
            Some(_) => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }

    fn log(&self, line: &str) {
        web_sys::console::error_1(&line.into());
    }
}
