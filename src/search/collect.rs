//! Fetches the objects that a search's candidates name, and fills a page with them in the candidates'
//! order.
//!
//! A candidate is the key of an object that may be a result, such as the target of a posting. Candidates
//! are scattered over their table, so [`collect`] queues them and reads their leaves side by side: a page
//! then takes about one round trip for every six reads.
//!
//! Leaves arrive in any order. Each object is decoded, and accepted or rejected, as soon as its leaf
//! arrives, because holding the leaves instead would take megabytes. Objects leave the queue only at its
//! front, which keeps their order. So when the page is full or the budget is spent, the position of the
//! first candidate in the queue is where the next page starts.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::Stream;
use futures_util::stream::unfold;

use super::Page;
use crate::record::Class;
use crate::snapshot::{Block, Error, MultiGet, Object, Reader, Store, TableId};

const MAX_QUEUED: usize = 512;
/// The most bytes of accepted objects that wait for earlier ones. Past this, an object is decoded only when
/// its turn comes.
const MAX_HELD_BYTES: usize = 512 << 10;

/// One step of a source of candidates. `P` is the position of the search.
pub(super) enum Next<P> {
    /// An object that may be a result.
    Candidate {
        /// The position from which a search would find this candidate first.
        position: P,
        /// The key of the object in the table of its class.
        key: Vec<u8>,
    },
    /// The budget is spent, and the search continues from this position.
    Paused(P),
    /// There are no more candidates.
    End,
}

/// A source of candidates, in the order of the search.
pub(super) trait Candidates {
    /// The position from which the source can start again.
    type Position;

    /// Returns the next step. It is not called again after a pause or the end.
    async fn next(&mut self) -> Result<Next<Self::Position>, Error>;
}

/// Adds to the page each candidate's object that `accepts` takes at that candidate's position. Returns
/// where the next page starts, or `None` if the candidates ended.
pub(super) async fn collect<S: Store, C: Candidates>(
    reader: &Reader<'_, S>,
    class: Class,
    candidates: C,
    page: &mut Page,
    accepts: impl Fn(&C::Position, &Object) -> bool,
) -> Result<Option<C::Position>, Error> {
    let mut candidates =
        pin!(unfold(candidates, async |mut candidates: C| Some((candidates.next().await, candidates))));
    let mut collector = Collector {
        reader,
        page,
        accepts: &accepts,
        multi_get: MultiGet::new(reader, &TableId::Records(class))?,
        queue: VecDeque::new(),
        passed: 0,
        tally: Tally::default(),
        end: End::NotSeen,
    };
    poll_fn(|context| collector.poll(candidates.as_mut(), context)).await
}

struct Collector<'a, S, P> {
    reader: &'a Reader<'a, S>,
    page: &'a mut Page,
    accepts: &'a dyn Fn(&P, &Object) -> bool,
    multi_get: MultiGet<'a, S>,
    queue: VecDeque<Queued<P>>,
    /// How many candidates have left the queue. A candidate's ticket in `multi_get` is this plus its index
    /// in the queue.
    passed: usize,
    tally: Tally,
    end: End<P>,
}

struct Queued<P> {
    position: P,
    key: Vec<u8>,
    state: State,
}

enum State {
    /// The object's leaf has been asked for.
    Reading,
    /// The leaf arrived while too many bytes were held. It is asked for again at the front of the queue.
    Deferred,
    Accepted(Box<Object>),
    Rejected,
}

/// Counts of the candidates that are in the queue, and whether any so far was rejected.
#[derive(Default)]
struct Tally {
    rejected: usize,
    accepted: usize,
    held_bytes: usize,
    has_ever_rejected: bool,
}

/// What comes after the queue.
enum End<P> {
    NotSeen,
    Paused(P),
    Finished,
}

impl<S: Store, P> Collector<'_, S, P> {
    fn poll(
        &mut self,
        mut candidates: Pin<&mut dyn Stream<Item = Result<Next<P>, Error>>>,
        context: &mut Context,
    ) -> Poll<Result<Option<P>, Error>> {
        loop {
            if let Some(overflow) = self.deliver()? {
                return Poll::Ready(Ok(Some(overflow)));
            }
            if self.wants_candidate()
                && let Poll::Ready(Some(next)) = candidates.as_mut().poll_next(context)
            {
                self.enqueue(next?)?;
                continue;
            }
            if self.queue.is_empty() {
                return match std::mem::replace(&mut self.end, End::NotSeen) {
                    End::NotSeen => Poll::Pending,
                    End::Paused(position) => Poll::Ready(Ok(Some(position))),
                    End::Finished => Poll::Ready(Ok(None)),
                };
            }
            // Until one candidate has passed, read even past the budget: a page that got no further than
            // its start would repeat for ever.
            let Some(arrival) = ready!(self.multi_get.poll_arrival(context, self.passed == 0))? else {
                return Poll::Ready(Ok(self.queue.pop_front().map(|first| first.position)));
            };
            for (ticket, leaf) in arrival {
                self.decide(ticket - self.passed, &leaf)?;
            }
        }
    }

    /// Takes the decided candidates off the front of the queue, and moves their objects to the page.
    /// Returns the position of an accepted object for which the page has no room.
    fn deliver(&mut self) -> Result<Option<P>, Error> {
        while let Some(mut first) = self.queue.pop_front() {
            match first.state {
                State::Accepted(_) if self.page.room() == 0 => return Ok(Some(first.position)),
                State::Accepted(object) => {
                    self.tally.accepted -= 1;
                    self.tally.held_bytes -= object.footprint();
                    self.page.push(*object);
                }
                State::Rejected => self.tally.rejected -= 1,
                State::Reading => {
                    self.queue.push_front(first);
                    break;
                }
                State::Deferred => {
                    first.state = State::Reading;
                    self.queue.push_front(first);
                    self.request_leaf(0)?;
                    continue;
                }
            }
            self.passed += 1;
        }
        Ok(None)
    }

    /// Returns whether to queue another candidate. One object more than fits tells whether there is a next
    /// page. Once a candidate has been rejected, others may be too, so it also takes as many further ones
    /// as cost no round trip.
    fn wants_candidate(&self) -> bool {
        let (Tally { rejected, accepted, held_bytes, has_ever_rejected }, room) =
            (&self.tally, self.page.room());
        matches!(self.end, End::NotSeen)
            && self.queue.len() < MAX_QUEUED
            && *held_bytes <= MAX_HELD_BYTES
            && (self.queue.len() - rejected <= room
                || *has_ever_rejected && *accepted <= room && self.multi_get.has_spare_read())
    }

    fn enqueue(&mut self, next: Next<P>) -> Result<(), Error> {
        let is_first = self.passed + self.queue.len() == 0;
        match next {
            Next::Candidate { position, key } if is_first || !self.reader.is_out_of_budget() => {
                self.queue.push_back(Queued { position, key, state: State::Reading });
                self.request_leaf(self.queue.len() - 1)?;
            }
            Next::Candidate { position, .. } | Next::Paused(position) => self.end = End::Paused(position),
            Next::End => self.end = End::Finished,
        }
        Ok(())
    }

    /// Asks for the leaf of the candidate at this index of the queue, and decides at once if it is cached.
    fn request_leaf(&mut self, at: usize) -> Result<(), Error> {
        let cached = self.multi_get.add(self.passed + at, &self.queue[at].key)?;
        cached.map_or(Ok(()), |leaf| self.decide(at, &leaf))
    }

    /// Accepts, rejects or defers the candidate at this index of the queue, whose leaf is at hand.
    fn decide(&mut self, at: usize, leaf: &Arc<Block>) -> Result<(), Error> {
        let (queued, tally) = (&mut self.queue[at], &mut self.tally);
        if at > 0 && tally.held_bytes > MAX_HELD_BYTES {
            queued.state = State::Deferred;
            return Ok(());
        }
        let object = self.reader.format().object_in(leaf, &queued.key)?;
        if (self.accepts)(&queued.position, &object) {
            tally.accepted += 1;
            tally.held_bytes += object.footprint();
            queued.state = State::Accepted(Box::new(object));
        } else {
            (tally.rejected, tally.has_ever_rejected) = (tally.rejected + 1, true);
            queued.state = State::Rejected;
        }
        Ok(())
    }
}
