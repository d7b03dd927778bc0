//! The Cloudflare Worker: the only code that knows the `worker` crate or JavaScript.

mod convert;
mod flights;
mod host;
mod visit;
mod waits;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::task::Poll;

use futures_util::FutureExt;
use http::StatusCode;
use wasm_bindgen::prelude::*;
use worker::{Env, js_sys, web_sys};

use self::flights::{Answer, Flight};
use self::host::{WorkerHost, now_ms};
use self::visit::{Lane, Need, Progress, Visit};
use self::waits::Waits;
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
    context: JsValue,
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
    let progress = Rc::new(Progress::new(Waits::new(env, context)));
    let turns = visit.as_ref().map_or(0, Visit::turns);
    let host =
        WorkerHost { request: Some(request), visit, progress: progress.clone(), has_place: OnceCell::new() };
    let answer = async move { convert::response(service.respond(&parsed, &host).await) };
    begin(answer.boxed_local(), progress, turns)
}

/// Reads the manifest again, for no request. It takes little memory, so it never queues.
#[wasm_bindgen]
pub fn refresh(env: Env, context: JsValue) -> Result<JsValue, JsValue> {
    let Some(Ok(service)) = SERVICE.with_borrow(Clone::clone) else { return Ok(JsValue::TRUE) };
    let progress = Rc::new(Progress::new(Waits::new(env, context)));
    let host = WorkerHost { request: None, visit: None, progress: progress.clone(), has_place: true.into() };
    begin(async move { service.refresh(&host).map(|()| Ok(JsValue::TRUE)).await }.boxed_local(), progress, 0)
}

fn begin(mut answer: Answer, progress: Rc<Progress>, turns: u32) -> Result<JsValue, JsValue> {
    if let Poll::Ready(outcome) = flights::advance(&mut answer) {
        return outcome;
    }
    match progress.need.take() {
        Some(need) => Ok(need.into()),
        None => Flight::start(progress, answer, turns, now_ms()),
    }
}

/// Goes on after one wait of a try has ended. Returns its outcome, or `undefined` if it waits on.
#[wasm_bindgen]
pub fn resume(number: f64, slot: u32, value: JsValue, is_search: bool) -> Result<JsValue, JsValue> {
    match Flight::numbered(number as u64).map_or(Poll::Ready(None), |it| it.resume(slot, value, now_ms())) {
        Poll::Pending => Ok(JsValue::UNDEFINED),
        Poll::Ready(Some(outcome)) => outcome,
        Poll::Ready(None) => Ok(Need::Turn(Lane::of(is_search)).into()),
    }
}

/// How many queued requests may have their turn.
#[wasm_bindgen]
pub fn room(for_searches: bool) -> usize {
    flights::room(Lane::of(for_searches), now_ms())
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
