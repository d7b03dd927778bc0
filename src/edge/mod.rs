//! The Cloudflare Worker: the only code that knows the `worker` crate or JavaScript.

mod convert;
mod host;

use std::cell::RefCell;
use std::rc::Rc;

use futures_util::FutureExt;
use http::StatusCode;
use wasm_bindgen::prelude::*;
use worker::wasm_bindgen_futures::future_to_promise;
use worker::worker_sys::Context;
use worker::{Env, js_sys, web_sys};

use self::host::WorkerHost;
use crate::{Service, Settings, SettingsError};

thread_local! {
    /// Lives as long as the isolate. Changing a variable starts a new one.
    static SERVICE: RefCell<Option<Result<Rc<Service>, SettingsError>>> = const { RefCell::new(None) };
}

/// Returns a `Response`, or a promise of one.
///
/// `#[event(fetch)]` would always make a promise and copy every header. Most requests are
/// answered from the cache without waiting, and are much faster without either.
#[wasm_bindgen]
pub fn fetch(request: web_sys::Request, env: Env, context: Context) -> Result<JsValue, JsValue> {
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
    let mut answer =
        async move { convert::response(service.respond(&parsed, &WorkerHost { env, request }).await) }
            .boxed_local();
    if let Some(response) = answer.as_mut().now_or_never() {
        return response;
    }
    let promise = future_to_promise(answer);
    // If the client hangs up, the runtime abandons the future, and its memory is never freed.
    context.wait_until(&promise)?;
    Ok(promise.into())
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
