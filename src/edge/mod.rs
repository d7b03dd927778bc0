//! The Cloudflare Worker: the only code that knows the `worker` crate or JavaScript.

mod convert;
mod flights;
mod host;
mod visit;

use std::cell::{OnceCell, RefCell};
use std::future::poll_fn;
use std::rc::Rc;

use futures_util::FutureExt;
use http::StatusCode;
use wasm_bindgen::prelude::*;
use worker::wasm_bindgen_futures::future_to_promise;
use worker::worker_sys::Context;
use worker::{Env, js_sys, web_sys};

use self::flights::{Flight, Lane};
use self::host::{WorkerHost, now_ms};
use self::visit::{Need, Progress, Visit};
use crate::{Service, Settings, SettingsError};

thread_local! {
    /// Lives as long as the isolate. Changing a variable starts a new one.
    static SERVICE: RefCell<Option<Result<Rc<Service>, SettingsError>>> = const { RefCell::new(None) };
}

/// One try at a request. Returns a `Response` or a [`Need`], or a promise of either.
///
/// `#[event(fetch)]` would always make a promise and copy every header. Most requests are
/// answered from the cache without waiting, and are much faster without either.
#[wasm_bindgen]
pub fn attempt(
    request: web_sys::Request,
    env: Env,
    context: Context,
    visit: Option<Visit>,
) -> Result<JsValue, JsValue> {
    let start = || Settings::from_variables(|name| variable(&env, name)).map(|it| Rc::new(Service::new(it)));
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
        Err((status, reason)) => return refuse(&request, status, reason),
    };
    let progress = Rc::new(Progress::default());
    let turns = visit.as_ref().map_or(0, Visit::turns);
    let host = WorkerHost { env, request, visit, progress: progress.clone(), has_place: OnceCell::new() };
    let mut answer = async move { convert::response(service.respond(&parsed, &host).await) }.boxed_local();
    if let Some(response) = answer.as_mut().now_or_never() {
        return response;
    }
    if let Some(need) = progress.need.take() {
        return Ok(need.into());
    }
    let flight = Flight::start(progress.lane(), answer, turns, now_ms());
    let promise = future_to_promise(async move {
        let outcome = poll_fn(|context| flight.poll(context, now_ms())).await;
        outcome.unwrap_or_else(|| Ok(Need::Turn(flight.lane).into()))
    });
    // If the client hangs up, the flight still ends and gives back its place.
    context.wait_until(&promise)?;
    Ok(promise.into())
}

/// How many queued requests may have their turn.
#[wasm_bindgen]
pub fn room(for_searches: bool) -> usize {
    flights::room(if for_searches { Lane::Searches } else { Lane::Lookups }, now_ms())
}

#[wasm_bindgen]
pub fn busy(request: &web_sys::Request) -> Result<JsValue, JsValue> {
    refuse(request, StatusCode::SERVICE_UNAVAILABLE, "The server is busy. Try again shortly.")
}

/// Drops the settings and the data that `entry.js` warmed up with.
#[wasm_bindgen]
pub fn forget() {
    SERVICE.set(None);
}

fn refuse(request: &web_sys::Request, status: StatusCode, reason: &str) -> Result<JsValue, JsValue> {
    convert::response(Service::refuse_url(&request.url(), status, reason))
}

/// wrangler.toml may give a variable as a number.
fn variable(env: &Env, name: &str) -> Option<String> {
    let value = js_sys::Reflect::get(env, &name.into()).ok()?;
    value.as_string().or_else(|| value.as_f64().map(|number| (number as i64).to_string()))
}
