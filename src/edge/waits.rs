//! Futures for the reads and pauses that `waits.js` carries out.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::io;
use std::task::{Poll, Waker};

use wasm_bindgen::prelude::*;
use worker::Env;
use worker::js_sys::Uint8Array;

#[wasm_bindgen(raw_module = "./waits.js")]
extern "C" {
    #[wasm_bindgen(js_name = Waits)]
    type JsWaits;

    #[wasm_bindgen(constructor, js_class = Waits)]
    fn new(env: &Env, context: &JsValue) -> JsWaits;

    #[wasm_bindgen(method, getter)]
    fn number(this: &JsWaits) -> f64;

    #[wasm_bindgen(method)]
    fn read(this: &JsWaits, slot: u32, key: &str, cache_seconds: u32);

    #[wasm_bindgen(method)]
    fn pause(this: &JsWaits, slot: u32, ms: f64);

    #[wasm_bindgen(method, catch)]
    fn outcome(this: &JsWaits, is_search: bool) -> Result<JsValue, JsValue>;

    #[wasm_bindgen(method)]
    fn abandon(this: &JsWaits);

    #[wasm_bindgen(js_name = refreshLater)]
    fn refresh_later(env: &Env, context: &JsValue);
}

/// Those of one try.
pub struct Waits {
    pub env: Env,
    context: JsValue,
    /// Made at the first wait, since most requests have none.
    js: OnceCell<JsWaits>,
    slots: RefCell<BTreeMap<u32, Slot>>,
    last_slot: Cell<u32>,
}

enum Slot {
    Waiting(Waker),
    Ended(JsValue),
}

impl Waits {
    pub fn new(env: Env, context: JsValue) -> Waits {
        Waits { env, context, js: OnceCell::new(), slots: RefCell::default(), last_slot: Cell::new(0) }
    }

    fn js(&self) -> &JsWaits {
        self.js.get_or_init(|| JsWaits::new(&self.env, &self.context))
    }

    /// Under which JavaScript reports the end of a wait.
    pub fn number(&self) -> u64 {
        self.js().number() as u64
    }

    /// A promise of how the try ends.
    pub fn outcome(&self, is_search: bool) -> Result<JsValue, JsValue> {
        self.js().outcome(is_search)
    }

    /// Sends the request back to the queue, whether or not its reads ever end.
    pub fn abandon(&self) {
        self.js().abandon();
    }

    pub async fn read(&self, key: &str, cache_seconds: u32) -> io::Result<Option<Vec<u8>>> {
        let value = self.wait(&|slot| self.js().read(slot, key, cache_seconds)).await;
        match value.as_string() {
            Some(error) => Err(io::Error::other(error)),
            None => Ok((!value.is_null()).then(|| value.unchecked_ref::<Uint8Array>().to_vec())),
        }
    }

    pub async fn pause(&self, ms: u64) {
        self.wait(&|slot| self.js().pause(slot, ms as f64)).await;
    }

    pub fn refresh_later(&self) {
        refresh_later(&self.env, &self.context);
    }

    async fn wait(&self, start: &dyn Fn(u32)) -> JsValue {
        let slot = self.last_slot.replace(self.last_slot.get() + 1);
        start(slot);
        let poll = poll_fn(|context| {
            let mut slots = self.slots.borrow_mut();
            if let Some(Slot::Ended(value)) = slots.remove(&slot) {
                return Poll::Ready(value);
            }
            slots.insert(slot, Slot::Waiting(context.waker().clone()));
            Poll::Pending
        });
        poll.await
    }

    pub fn end(&self, slot: u32, value: JsValue) {
        let before = self.slots.borrow_mut().insert(slot, Slot::Ended(value));
        if let Some(Slot::Waiting(waker)) = before {
            waker.wake();
        }
    }
}
