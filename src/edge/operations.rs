//! Futures for an attempt's *operations*: the KV reads and timers that `operations.js` carries out.
//!
//! No promise crosses the boundary for an operation. Rust gives it a number and has JavaScript start it.
//! JavaScript reports the result under that number, and [`Operations::end`] hands it to the waiting future.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::io;
use std::task::{Poll, Waker};

use wasm_bindgen::prelude::*;
use worker::Env;
use worker::js_sys::Uint8Array;

#[wasm_bindgen(raw_module = "./operations.js")]
extern "C" {
    /// The JavaScript half of [`Operations`].
    #[wasm_bindgen(js_name = Operations)]
    type JsOperations;

    #[wasm_bindgen(constructor, js_class = Operations)]
    fn new(env: &Env, context: &JsValue) -> JsOperations;

    #[wasm_bindgen(method, getter, js_name = attemptNumber)]
    fn attempt_number(this: &JsOperations) -> f64;

    #[wasm_bindgen(method)]
    fn read(this: &JsOperations, operation: u32, key: &str, cache_seconds: u32, deadline_ms: Option<f64>);

    #[wasm_bindgen(method)]
    fn pause(this: &JsOperations, operation: u32, ms: f64);

    #[wasm_bindgen(method, catch, js_name = promiseOutcome)]
    fn promise_outcome(this: &JsOperations, is_search: bool) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(method)]
    fn abandon(this: &JsOperations);

    #[wasm_bindgen(js_name = refreshLater)]
    fn refresh_later(env: &Env, context: &JsValue);
}

/// The reads and timers that one attempt is waiting for.
pub struct Operations {
    /// The Worker's bindings and variables.
    pub env: Env,
    /// The request's `ExecutionContext`.
    context: JsValue,
    /// The JavaScript half. It is made for the first operation, since most requests have none.
    js: OnceCell<JsOperations>,
    /// The operations whose results have not been collected yet, by number.
    outstanding: RefCell<BTreeMap<u32, Operation>>,
    /// The number that the next operation gets.
    next_number: Cell<u32>,
}

/// What became of a read.
pub enum Read {
    /// KV gave the value, had none, failed, or did not answer by the deadline.
    Ended(io::Result<Option<Vec<u8>>>),
    /// The key is overdue and another request is reading it, so this one must wait without a place.
    Deferred {
        /// When the request stops waiting, in milliseconds since 1970.
        deadline_ms: f64,
    },
}

/// The state of one read or timer.
enum Operation {
    /// JavaScript is still at work, and the future that awaits it has this waker.
    Running(Waker),
    /// JavaScript has reported this result.
    Ended(JsValue),
}

impl Operations {
    /// Makes an empty set of operations, without calling JavaScript.
    pub fn new(env: Env, context: JsValue) -> Operations {
        let (outstanding, next_number) = (RefCell::default(), Cell::new(0));
        Operations { env, context, js: OnceCell::new(), outstanding, next_number }
    }

    /// Returns the JavaScript half, making it if need be.
    fn js(&self) -> &JsOperations {
        self.js.get_or_init(|| JsOperations::new(&self.env, &self.context))
    }

    /// Returns the number by which JavaScript names this attempt when an operation ends.
    pub fn attempt_number(&self) -> u64 {
        self.js().attempt_number() as u64
    }

    /// Returns a promise of the attempt's outcome. JavaScript reports no results until this is called.
    pub fn promise_outcome(&self, is_search: bool) -> Result<JsValue, JsValue> {
        self.js().promise_outcome(is_search)
    }

    /// Sends the request back to the queue, whether or not its reads ever end.
    pub fn abandon(&self) {
        self.js().abandon();
    }

    /// Reads a key from KV, which may cache the value or its absence for `cache_seconds`. `deadline_ms` is
    /// that of an earlier read of the key that was deferred.
    pub async fn read(&self, key: &str, cache_seconds: u32, deadline_ms: Option<f64>) -> Read {
        // `overdue.js` lists the results.
        let value = self.run(&|operation| self.js().read(operation, key, cache_seconds, deadline_ms)).await;
        Read::Ended(if let Some(bytes) = value.dyn_ref::<Uint8Array>() {
            Ok(Some(bytes.to_vec()))
        } else if value.is_null() {
            Ok(None)
        } else if let Some(error) = value.as_string() {
            Err(io::Error::other(error))
        } else if let Some(deadline_ms) = value.as_f64() {
            return Read::Deferred { deadline_ms };
        } else {
            Err(io::Error::new(io::ErrorKind::TimedOut, "KV did not answer in time"))
        })
    }

    /// Waits for `ms` milliseconds.
    pub async fn pause(&self, ms: u64) {
        self.run(&|operation| self.js().pause(operation, ms as f64)).await;
    }

    /// Has JavaScript call the `refresh` export once the WASM has returned.
    pub fn refresh_later(&self) {
        refresh_later(&self.env, &self.context);
    }

    /// Calls `start` with a new operation's number, and waits for the result under that number.
    async fn run(&self, start: &dyn Fn(u32)) -> JsValue {
        let operation = self.next_number.replace(self.next_number.get() + 1);
        start(operation);
        let result = poll_fn(|context| {
            let mut outstanding = self.outstanding.borrow_mut();
            if let Some(Operation::Ended(value)) = outstanding.remove(&operation) {
                return Poll::Ready(value);
            }
            outstanding.insert(operation, Operation::Running(context.waker().clone()));
            Poll::Pending
        });
        result.await
    }

    /// Stores an operation's result and wakes its future. The caller must then poll the attempt.
    pub fn end(&self, operation: u32, value: JsValue) {
        let before = self.outstanding.borrow_mut().insert(operation, Operation::Ended(value));
        if let Some(Operation::Running(waker)) = before {
            waker.wake();
        }
    }
}
