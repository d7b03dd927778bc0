//! The requests that are waiting for KV, which are all that hold memory between calls.
//!
//! An answer is worked out afresh from the snapshot, so a request can be dropped at any wait and
//! started over later. One that finds no room is, and waits in `queue.js`, outside the WASM memory.

use std::alloc::System;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

use cap::Cap;
use futures_util::future::LocalBoxFuture;
use wasm_bindgen::JsValue;

use super::visit::{Lane, Progress};

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

/// A flight that has not moved for this long gives way to others. The runtime ends a cancelled
/// request without telling it.
const STALLED_MS: u64 = 5000;

impl Lane {
    fn places(self) -> usize {
        match self {
            Lane::Lookups => 512,
            Lane::Searches => 64,
        }
    }

    /// With the block cache. The rest of 64 MiB is for the one flight that may go over, and for
    /// writing the largest answer. Searches stop first, so that lookups go on.
    fn has_memory(self) -> bool {
        HEAP.allocated()
            < match self {
                Lane::Lookups => 29 << 20,
                Lane::Searches => 26 << 20,
            }
    }
}

pub type Answer = LocalBoxFuture<'static, Result<JsValue, JsValue>>;

/// Polls until only the end of a wait can move the answer on.
pub fn advance(answer: &mut Answer) -> Poll<Result<JsValue, JsValue>> {
    static IS_WOKEN: AtomicBool = AtomicBool::new(false);
    struct Flag;
    impl Wake for Flag {
        fn wake(self: Arc<Self>) {
            IS_WOKEN.store(true, Relaxed);
        }
    }
    thread_local!(static WAKER: Waker = Arc::new(Flag).into());

    WAKER.with(|waker| {
        loop {
            IS_WOKEN.store(false, Relaxed);
            let poll = answer.as_mut().poll(&mut Context::from_waker(waker));
            if poll.is_ready() || !IS_WOKEN.load(Relaxed) {
                return poll;
            }
        }
    })
}

pub struct Flight {
    number: u64,
    lane: Lane,
    progress: Rc<Progress>,
    /// `None` while it is polled.
    answer: RefCell<Option<Answer>>,
    moved_ms: Cell<u64>,
    patience_ms: u64,
    /// One flight at a time may go over the memory, so that the largest request ends too.
    is_exempt: Cell<bool>,
}

thread_local! {
    static FLIGHTS: RefCell<Vec<Rc<Flight>>> = const { RefCell::new(Vec::new()) };
}

fn exemption_is_free() -> bool {
    FLIGHTS.with_borrow(|flights| flights.iter().all(|it| !it.is_exempt.get()))
}

/// How many more requests may start reading.
pub fn room(lane: Lane, now_ms: u64) -> usize {
    let free = || {
        let taken = FLIGHTS.with_borrow(|flights| flights.iter().filter(|it| it.lane == lane).count());
        lane.places().saturating_sub(taken)
    };
    if !lane.has_memory() || free() == 0 {
        let is_short_of_memory = !lane.has_memory();
        let is_stalled = |it: &mut Rc<Flight>| {
            (it.lane == lane || is_short_of_memory) && now_ms.abs_diff(it.moved_ms.get()) > it.patience_ms
        };
        let stalled: Vec<_> = FLIGHTS.with_borrow_mut(|flights| flights.extract_if(.., is_stalled).collect());
        stalled.into_iter().for_each(|flight| flight.progress.waits.abandon());
    }
    if lane.has_memory() { free() } else { free().min(exemption_is_free().into()) }
}

impl Flight {
    /// For an answer that has begun its first read. Each turn has more time, in case KV is that slow.
    /// Returns a promise of its outcome.
    pub fn start(
        progress: Rc<Progress>,
        answer: Answer,
        turns: u32,
        now_ms: u64,
    ) -> Result<JsValue, JsValue> {
        let lane = progress.lane();
        let outcome = progress.waits.outcome(lane == Lane::Searches)?;
        let flight = Rc::new(Flight {
            number: progress.waits.number(),
            lane,
            progress,
            answer: RefCell::new(Some(answer)),
            moved_ms: Cell::new(now_ms),
            patience_ms: STALLED_MS * u64::from(turns.clamp(1, 4)),
            is_exempt: Cell::new(!lane.has_memory() && exemption_is_free()),
        });
        FLIGHTS.with_borrow_mut(|flights| flights.push(flight));
        Ok(outcome)
    }

    /// `None` if it was dropped to make room.
    pub fn numbered(number: u64) -> Option<Rc<Flight>> {
        FLIGHTS.with_borrow(|flights| flights.iter().find(|it| it.number == number).cloned())
    }

    /// Gives `None` if the flight is dropped to make room.
    pub fn resume(
        self: Rc<Self>,
        slot: u32,
        value: JsValue,
        now_ms: u64,
    ) -> Poll<Option<Result<JsValue, JsValue>>> {
        let Some(mut answer) = self.answer.take() else { return Poll::Ready(None) };
        self.progress.waits.end(slot, value);
        self.moved_ms.set(now_ms);
        let outcome = match advance(&mut answer) {
            Poll::Ready(response) => Some(response),
            Poll::Pending if self.may_wait() => {
                self.answer.replace(Some(answer));
                return Poll::Pending;
            }
            Poll::Pending => None,
        };
        FLIGHTS.with_borrow_mut(|flights| flights.retain(|it| !Rc::ptr_eq(it, &self)));
        Poll::Ready(outcome)
    }

    fn may_wait(&self) -> bool {
        if !self.lane.has_memory() && exemption_is_free() {
            self.is_exempt.set(true);
        }
        self.lane.has_memory() || self.is_exempt.get()
    }
}
