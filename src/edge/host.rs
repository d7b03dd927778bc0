//! The Worker's bindings: KV, the optional rate limiter, the clock and the log.

use std::io;

use wasm_bindgen::prelude::*;
use worker::wasm_bindgen_futures::JsFuture;
use worker::{Env, js_sys, web_sys};

use crate::snapshot::MANIFEST_KEY;
use crate::{Host, Store};

const DATA_BINDING: &str = "RDAP_DATA";
const LIMITER_BINDING: &str = "SEARCH_LIMITER";
/// The least that KV allows.
const MANIFEST_CACHE_SECONDS: u64 = 30;
/// Blocks never change, but KV caches a miss for as long as a hit. A block that was asked for
/// before it arrived stays missing for this long.
const BLOCK_CACHE_SECONDS: u64 = 300;

#[wasm_bindgen(raw_module = "./body.js")]
extern "C" {
    #[wasm_bindgen(js_name = readBody)]
    fn read_body(request: &web_sys::Request, limit: usize) -> js_sys::Promise;
}

pub struct WorkerHost {
    pub env: Env,
    pub request: web_sys::Request,
}

impl Store for WorkerHost {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let kv = self
            .env
            .kv(DATA_BINDING)
            .map_err(|_| io::Error::other("the Worker has no KV binding RDAP_DATA"))?;
        let seconds = if key == MANIFEST_KEY { MANIFEST_CACHE_SECONDS } else { BLOCK_CACHE_SECONDS };
        kv.get(key).cache_ttl(seconds).bytes().await.map_err(|error| io::Error::other(error.to_string()))
    }
}

impl Host for WorkerHost {
    fn now_ms(&self) -> u64 {
        js_sys::Date::now() as u64
    }

    /// A limiter that is absent or failing stops nobody.
    async fn admits_search(&self) -> bool {
        let Ok(limiter) = self.env.rate_limiter(LIMITER_BINDING) else { return true };
        let client = self.request.headers().get("cf-connecting-ip").ok().flatten().unwrap_or_default();
        // One IPv6 client has a whole /64 to send from.
        let network =
            client.parse::<std::net::Ipv6Addr>().map(|address| format!("{:x}", address.to_bits() >> 64));
        limiter.limit(network.unwrap_or(client)).await.map_or(true, |outcome| outcome.success)
    }

    async fn read_body(&self, limit: usize) -> io::Result<Vec<u8>> {
        let read = JsFuture::from(read_body(&self.request, limit))
            .await
            .map_err(|_| io::ErrorKind::UnexpectedEof)?;
        match read.as_string().as_deref() {
            None => Ok(js_sys::Uint8Array::new(&read).to_vec()),
            Some("slow") => Err(io::ErrorKind::TimedOut.into()),
            Some(_) => Err(io::ErrorKind::FileTooLarge.into()),
        }
    }

    fn log(&self, line: &str) {
        web_sys::console::error_1(&line.into());
    }
}
