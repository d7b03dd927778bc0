//! Fills a page with the objects that a search's leads name, in their order.
//!
//! The leads are followed side by side, so a page takes about one wait for six reads. An object is
//! decoded and judged when its leaf arrives: holding the leaves instead would take megabytes.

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

const MOST_QUEUED: usize = 512;
/// Of objects that wait for earlier ones. Past this, an object is decoded when its turn comes.
const MOST_HELD_BYTES: usize = 512 << 10;

/// What a search finds before it looks at an object. `P` is its position.
pub(super) enum Lead<P> {
    To { position: P, key: Vec<u8> },
    Paused(P),
    End,
}

pub(super) trait Leads {
    type Position;

    async fn next(&mut self) -> Result<Lead<Self::Position>, Error>;
}

/// Adds each object that `accepts` takes at its lead's position. Returns where it stopped.
pub(super) async fn collect<S: Store, L: Leads>(
    reader: &Reader<'_, S>,
    class: Class,
    leads: L,
    page: &mut Page,
    accepts: impl Fn(&L::Position, &Object) -> bool,
) -> Result<Option<L::Position>, Error> {
    let mut leads = pin!(unfold(leads, async |mut leads: L| Some((leads.next().await, leads))));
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
    poll_fn(|context| collector.poll(leads.as_mut(), context)).await
}

struct Collector<'a, S, P> {
    reader: &'a Reader<'a, S>,
    page: &'a mut Page,
    accepts: &'a dyn Fn(&P, &Object) -> bool,
    multi_get: MultiGet<'a, S>,
    queue: VecDeque<Queued<P>>,
    /// How many leads have left the queue, which is the ticket of its first.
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
    Reading,
    /// Its leaf came while too much was held.
    Deferred,
    Accepted(Box<Object>),
    Rejected,
}

#[derive(Default)]
struct Tally {
    /// Of those in the queue.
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
        mut leads: Pin<&mut dyn Stream<Item = Result<Lead<P>, Error>>>,
        context: &mut Context,
    ) -> Poll<Result<Option<P>, Error>> {
        loop {
            if let Some(overflow) = self.deliver()? {
                return Poll::Ready(Ok(Some(overflow)));
            }
            if self.wants_lead()
                && let Poll::Ready(Some(lead)) = leads.as_mut().poll_next(context)
            {
                self.enqueue(lead?)?;
                continue;
            }
            if self.queue.is_empty() {
                return match std::mem::replace(&mut self.end, End::NotSeen) {
                    End::NotSeen => Poll::Pending,
                    End::Paused(position) => Poll::Ready(Ok(Some(position))),
                    End::Finished => Poll::Ready(Ok(None)),
                };
            }
            // A page that got no further than its start would repeat for ever.
            let Some(arrival) = ready!(self.multi_get.poll_arrival(context, self.passed == 0))? else {
                return Poll::Ready(Ok(self.queue.pop_front().map(|first| first.position)));
            };
            for (ticket, leaf) in arrival {
                self.judge(ticket - self.passed, &leaf)?;
            }
        }
    }

    /// Moves what is settled to the page. Returns the position of an object that it has no room for.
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
                    self.follow(0)?;
                    continue;
                }
            }
            self.passed += 1;
        }
        Ok(None)
    }

    /// One object more than fits tells whether there is a next page. Where leads can fail, it also
    /// takes as many further ones as cost no wait.
    fn wants_lead(&self) -> bool {
        let (Tally { rejected, accepted, held_bytes, has_ever_rejected }, room) =
            (&self.tally, self.page.room());
        matches!(self.end, End::NotSeen)
            && self.queue.len() < MOST_QUEUED
            && *held_bytes <= MOST_HELD_BYTES
            && (self.queue.len() - rejected <= room
                || *has_ever_rejected && *accepted <= room && self.multi_get.has_spare_read())
    }

    fn enqueue(&mut self, lead: Lead<P>) -> Result<(), Error> {
        let is_first = self.passed + self.queue.len() == 0;
        match lead {
            Lead::To { position, key } if is_first || !self.reader.is_out_of_budget() => {
                self.queue.push_back(Queued { position, key, state: State::Reading });
                self.follow(self.queue.len() - 1)?;
            }
            Lead::To { position, .. } | Lead::Paused(position) => self.end = End::Paused(position),
            Lead::End => self.end = End::Finished,
        }
        Ok(())
    }

    fn follow(&mut self, at: usize) -> Result<(), Error> {
        let cached = self.multi_get.add(self.passed + at, &self.queue[at].key)?;
        cached.map_or(Ok(()), |leaf| self.judge(at, &leaf))
    }

    fn judge(&mut self, at: usize, leaf: &Arc<Block>) -> Result<(), Error> {
        let (queued, tally) = (&mut self.queue[at], &mut self.tally);
        if at > 0 && tally.held_bytes > MOST_HELD_BYTES {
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
