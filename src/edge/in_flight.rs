//! The attempts that are waiting for KV, and the limits on their number and their memory.
//!
//! Only these attempts hold WASM memory between calls from JavaScript, so limiting them limits the heap.
//! An attempt may start reading if its lane has [a free place](free_places). It is dropped, and its request
//! goes to `queue.js`, in two cases:
//!
//! - After an operation ends, it has to wait again, the heap is over the lane's limit, and another attempt
//!   holds the one exemption from that limit.
//! - It has stalled, and another request wants its place or its memory. The runtime ends a cancelled
//!   request without telling it, so such an attempt would otherwise stay for ever.

use std::alloc::System;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

use cap::Cap;
use wasm_bindgen::JsValue;

use super::attempt::{AttemptFuture, AttemptState, Lane, Outcome};

/// The allocator, wrapped only in order to count the bytes in use.
#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

/// An attempt has stalled when none of its operations has ended for this long.
const STALLED_MS: u64 = 5000;

impl Lane {
    /// Returns how many of the lane's attempts may be in flight at once.
    fn places(self) -> usize {
        match self {
            Lane::Lookups => 512,
            Lane::Searches => 64,
        }
    }

    /// Returns whether the heap, which includes the block cache, is below the lane's limit.
    ///
    /// The rest of 64 MiB is for the exempt attempt, and for writing the largest answer. Searches have the
    /// lower limit, so that lookups go on when they stop.
    fn has_memory(self) -> bool {
        HEAP.allocated()
            < match self {
                Lane::Lookups => 29 << 20,
                Lane::Searches => 26 << 20,
            }
    }
}

/// An attempt that is waiting for its reads or timers.
pub struct InFlight {
    /// The number by which `operations.js` names the attempt.
    number: u64,
    /// The lane in which it takes a place.
    lane: Lane,
    /// What it shares with its host.
    state: Rc<AttemptState>,
    /// Its future, or `None` while that is being polled.
    future: RefCell<Option<AttemptFuture>>,
    /// When it started or was last resumed.
    last_active_ms: Cell<u64>,
    /// How long after that it counts as stalled.
    stall_timeout_ms: u64,
    /// Whether it is the one attempt that may exceed the memory limit. It stays exempt until it ends.
    is_exempt: Cell<bool>,
}

thread_local! {
    /// The attempts in flight, of both lanes. Removing one from here frees its place and its memory.
    static IN_FLIGHT: RefCell<Vec<Rc<InFlight>>> = const { RefCell::new(Vec::new()) };
}

/// Returns whether no attempt is exempt from the memory limit.
fn exemption_is_free() -> bool {
    IN_FLIGHT.with_borrow(|attempts| attempts.iter().all(|attempt| !attempt.is_exempt.get()))
}

/// Returns how many more of a lane's requests may start reading. If places or memory have run out, it
/// first evicts the stalled attempts that hold them.
///
/// While memory is short, at most one request may start, which will be the exempt one.
pub fn free_places(lane: Lane, now_ms: u64) -> usize {
    let free = || {
        let taken =
            IN_FLIGHT.with_borrow(|attempts| attempts.iter().filter(|attempt| attempt.lane == lane).count());
        lane.places().saturating_sub(taken)
    };
    if !lane.has_memory() || free() == 0 {
        let is_short_of_memory = !lane.has_memory();
        let must_go = |attempt: &mut Rc<InFlight>| {
            (attempt.lane == lane || is_short_of_memory)
                && now_ms.abs_diff(attempt.last_active_ms.get()) > attempt.stall_timeout_ms
        };
        let evicted: Vec<_> =
            IN_FLIGHT.with_borrow_mut(|attempts| attempts.extract_if(.., must_go).collect());
        evicted.into_iter().for_each(|attempt| attempt.state.operations.abandon());
    }
    if lane.has_memory() { free() } else { free().min(exemption_is_free().into()) }
}

impl InFlight {
    /// Keeps an attempt that has begun its first read, and returns a promise of its outcome.
    ///
    /// The more `turns` its request has had, the later it counts as stalled, in case KV really is that slow.
    pub fn start(
        state: Rc<AttemptState>,
        future: AttemptFuture,
        turns: u32,
        now_ms: u64,
    ) -> Result<JsValue, JsValue> {
        let lane = state.lane.get();
        let promise = state.operations.promise_outcome(lane.is_search())?;
        let attempt = Rc::new(InFlight {
            number: state.operations.attempt_number(),
            lane,
            state,
            future: RefCell::new(Some(future)),
            last_active_ms: Cell::new(now_ms),
            stall_timeout_ms: STALLED_MS * u64::from(turns.clamp(1, 4)),
            is_exempt: Cell::new(!lane.has_memory() && exemption_is_free()),
        });
        IN_FLIGHT.with_borrow_mut(|attempts| attempts.push(attempt));
        Ok(promise)
    }

    /// Finds an attempt by its number, or returns `None` if it has been dropped.
    pub fn find(number: u64) -> Option<Rc<InFlight>> {
        IN_FLIGHT.with_borrow(|attempts| attempts.iter().find(|attempt| attempt.number == number).cloned())
    }

    /// Gives the attempt the result of an operation, and polls it. Unless this returns `Pending`, the
    /// attempt gives up its place. `Ready(None)` means that it was dropped because memory is short.
    pub fn resume(self: Rc<Self>, operation: u32, value: JsValue, now_ms: u64) -> Poll<Option<Outcome>> {
        let Some(mut future) = self.future.take() else { return Poll::Ready(None) };
        self.state.operations.end(operation, value);
        self.last_active_ms.set(now_ms);
        let outcome = match self.state.advance(&mut future) {
            Poll::Ready(outcome) => Some(outcome),
            Poll::Pending if self.may_stay() => {
                self.future.replace(Some(future));
                return Poll::Pending;
            }
            Poll::Pending => None,
        };
        IN_FLIGHT.with_borrow_mut(|attempts| attempts.retain(|attempt| !Rc::ptr_eq(attempt, &self)));
        Poll::Ready(outcome)
    }

    /// Returns whether the attempt may keep its memory, and takes the exemption if that is what it needs.
    fn may_stay(&self) -> bool {
        if !self.lane.has_memory() && exemption_is_free() {
            self.is_exempt.set(true);
        }
        self.lane.has_memory() || self.is_exempt.get()
    }
}
