//! The Worker's bindings: KV, the optional rate limiter, the clock and the log.

use std::cell::OnceCell;
use std::io;
use std::rc::Rc;

use wasm_bindgen::prelude::*;
use worker::{js_sys, web_sys};

use super::flights;
use super::visit::{Lane, Need, Progress, Visit};
use crate::snapshot::MANIFEST_KEY;
use crate::{Host, Store};

const LIMITER_BINDING: &str = "SEARCH_LIMITER";
/// The least that KV allows. For the manifest, and for a block that was missing: KV keeps a miss
/// for as long as a hit.
const BRIEF_CACHE_SECONDS: u32 = 30;
/// Blocks never change.
const BLOCK_CACHE_SECONDS: u32 = 30 * 86_400;

#[wasm_bindgen(raw_module = "./queue.js")]
extern "C" {
    #[wasm_bindgen(js_name = isAnyWaiting)]
    fn is_any_waiting(for_searches: bool) -> bool;
}

pub fn now_ms() -> u64 {
    js_sys::Date::now() as u64
}

pub struct WorkerHost {
    /// `None` while the manifest is read in the background.
    pub request: Option<web_sys::Request>,
    pub visit: Option<Visit>,
    pub progress: Rc<Progress>,
    /// Decided at the first read, so that an answer from the cache never queues.
    pub has_place: OnceCell<bool>,
}

impl WorkerHost {
    fn finds_place(&self, lane: Lane) -> bool {
        let is_next = self.visit.as_ref().is_some_and(|visit| visit.turns() > 0)
            || !is_any_waiting(lane == Lane::Searches);
        is_next && flights::room(lane, now_ms()) > 0
    }
}

impl Store for WorkerHost {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let lane = self.progress.lane();
        if !self.has_place.get_or_init(|| self.finds_place(lane)) {
            return self.progress.ask(Need::Turn(lane)).await;
        }
        let seconds = if key == MANIFEST_KEY { BRIEF_CACHE_SECONDS } else { BLOCK_CACHE_SECONDS };
        self.progress.waits.read(key, seconds).await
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
        self.progress.waits.pause(ms).await;
    }

    fn get_again(&self, key: &str) -> Option<impl Future<Output = io::Result<Option<Vec<u8>>>>> {
        (key != MANIFEST_KEY).then(|| self.progress.waits.read(key, BRIEF_CACHE_SECONDS))
    }

    fn refreshes_later(&self) -> bool {
        self.progress.waits.refresh_later();
        true
    }

    async fn admits_search(&self) -> bool {
        self.progress.is_search.set(true);
        if let Some(is_admitted) = self.visit.as_ref().and_then(Visit::is_admitted) {
            return is_admitted;
        }
        if self.progress.waits.env.rate_limiter(LIMITER_BINDING).is_err() {
            return true;
        }
        let client = self
            .request
            .as_ref()
            .and_then(|it| it.headers().get("cf-connecting-ip").ok()?)
            .unwrap_or_default();
        // One IPv6 client has a whole /64 to send from.
        let network =
            client.parse::<std::net::Ipv6Addr>().map(|address| format!("{:x}", address.to_bits() >> 64));
        self.progress.ask(Need::Limiter { client: network.unwrap_or(client) }).await
    }

    async fn read_body(&self, limit: usize) -> io::Result<Vec<u8>> {
        let Some(body) = self.visit.as_ref().map(Visit::body).filter(|body| !body.is_undefined()) else {
            return self.progress.ask(Need::Body { limit }).await;
        };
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
