//! What one try at a request is given by `entry.js`, and what it may ask for before the next.

use std::cell::Cell;

use wasm_bindgen::prelude::*;

use super::waits::Waits;

#[wasm_bindgen]
extern "C" {
    /// What has been settled for a request. Its first try has none.
    pub type Visit;

    #[wasm_bindgen(method, getter, js_name = isAdmitted)]
    pub fn is_admitted(this: &Visit) -> Option<bool>;

    #[wasm_bindgen(method, getter)]
    pub fn body(this: &Visit) -> JsValue;

    /// How often it has come to the head of the queue.
    #[wasm_bindgen(method, getter)]
    pub fn turns(this: &Visit) -> u32;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    Lookups,
    Searches,
}

impl Lane {
    pub fn of(is_search: bool) -> Lane {
        if is_search { Lane::Searches } else { Lane::Lookups }
    }
}

/// A wait that takes place in JavaScript, so that any number of requests can be in it.
pub enum Need {
    Limiter { client: String },
    Body { limit: usize },
    Turn(Lane),
}

impl From<Need> for JsValue {
    fn from(need: Need) -> JsValue {
        let (name, detail): (&str, JsValue) = match need {
            Need::Limiter { client } => ("limiter", client.into()),
            Need::Body { limit } => ("body", limit.into()),
            Need::Turn(lane) => ("turn", (lane == Lane::Searches).into()),
        };
        worker::js_sys::Array::of2(&name.into(), &detail).into()
    }
}

/// What a host tells the code that polls its answer.
pub struct Progress {
    pub waits: Waits,
    pub need: Cell<Option<Need>>,
    pub is_search: Cell<bool>,
}

impl Progress {
    pub fn new(waits: Waits) -> Progress {
        Progress { waits, need: Cell::new(None), is_search: Cell::new(false) }
    }

    pub fn lane(&self) -> Lane {
        Lane::of(self.is_search.get())
    }

    /// Ends this try.
    pub async fn ask<T>(&self, need: Need) -> T {
        self.need.set(Some(need));
        std::future::pending().await
    }
}
