//! Finds the leaves of many keys in one table, in as few round trips as it can.
//!
//! A page of search results may name 50 records in 50 different leaves. Looking them up in turn would
//! take at least 50 round trips, and six at a time it takes about nine.
//!
//! The caller adds each key with a *ticket*, a number of its own choice by which it recognises the
//! result. Each key descends the table through the cache until it needs a block that is not there. That
//! block is queued, and keys that need the same block share one read. When a read ends, its keys descend
//! further: they either reach their leaves, and are handed to the caller, or queue for the next block.
//!
//! So a leaf can be read as soon as its own index block is there, and no read waits for a whole level.
//! The blocks of the lowest tickets are read first, so that a caller whose budget runs out has the
//! beginning of its page.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;

use super::reader::ChildRef;
use crate::snapshot::{Block, Error, PARALLEL_READS, Reader, Store, TableId};

/// A set of lookups in one table, whose reads run side by side.
pub struct MultiGet<'a, S> {
    reader: &'a Reader<'a, S>,
    root: Arc<Block>,
    /// The blocks whose reads have not started, sorted by the ticket of their first lookup.
    queued: Vec<WantedBlock>,
    in_flight: Vec<InFlightRead<'a>>,
}

/// A block that is not cached, and the lookups that are waiting for it. There is at least one.
struct WantedBlock {
    child: ChildRef,
    lookups: Vec<Lookup>,
}

struct Lookup {
    ticket: usize,
    key: Vec<u8>,
}

struct InFlightRead<'a> {
    wanted: WantedBlock,
    read: LocalBoxFuture<'a, Result<Arc<Block>, Error>>,
}

/// The result of one read: the ticket and the leaf of each key that has now reached its leaf. It may be
/// empty, if the read was of an index block.
pub type Arrival = Vec<(usize, Arc<Block>)>;

impl<'a, S: Store> MultiGet<'a, S> {
    /// Starts without any keys. It is an error if the catalog does not list the table.
    pub fn new(reader: &'a Reader<'a, S>, table: &TableId) -> Result<Self, Error> {
        let root = reader.catalog.table(table)?.root.clone();
        Ok(MultiGet { reader, root, queued: Vec::new(), in_flight: Vec::new() })
    }

    /// Adds a key, and returns its leaf at once if that is cached. Otherwise the leaf comes in a later
    /// [`Arrival`], under `ticket`. In an empty table, the root takes the place of the leaf.
    pub fn add(&mut self, ticket: usize, key: &[u8]) -> Result<Option<Arc<Block>>, Error> {
        self.descend(self.root.clone(), ticket, key)
    }

    /// Follows a key down from `block` through the cache, and queues the first block that is missing.
    fn descend(
        &mut self,
        mut block: Arc<Block>,
        ticket: usize,
        key: &[u8],
    ) -> Result<Option<Arc<Block>>, Error> {
        while block.level() > 0 && !block.is_empty() {
            let child = self.reader.child_ref(&block, block.child_for(key))?;
            let Some(cached) = self.reader.follow_cached(&child) else {
                self.want(child, Lookup { ticket, key: key.to_vec() });
                return Ok(None);
            };
            block = cached;
        }
        Ok(Some(block))
    }

    fn want(&mut self, child: ChildRef, lookup: Lookup) {
        let mut all = self.in_flight.iter_mut().map(|read| &mut read.wanted).chain(&mut self.queued);
        if let Some(wanted) = all.find(|wanted| wanted.child == child) {
            return wanted.lookups.push(lookup);
        }
        let at = self.queued.partition_point(|wanted| wanted.lookups[0].ticket < lookup.ticket);
        self.queued.insert(at, WantedBlock { child, lookups: vec![lookup] });
    }

    /// Returns whether one more read would fit in the same round trip as those that are needed so far.
    pub fn has_spare_read(&self) -> bool {
        self.queued.len() + self.in_flight.len() < PARALLEL_READS
    }

    /// Starts as many queued reads as may be in flight, and returns the result of one that has ended.
    ///
    /// Returns `None` when no read is in flight and none may start, because the queue is empty or the
    /// budget is spent. With `must_progress`, a spent budget only limits it to one read at a time. That
    /// is for a caller which has no result yet, and so cannot pause.
    pub fn poll_arrival(
        &mut self,
        context: &mut Context,
        must_progress: bool,
    ) -> Poll<Result<Option<Arrival>, Error>> {
        let mut at = 0;
        while at < self.in_flight.len() || self.start_read(must_progress) {
            if let Poll::Ready(block) = self.in_flight[at].read.poll_unpin(context) {
                let InFlightRead { wanted, .. } = self.in_flight.remove(at);
                return Poll::Ready(block.and_then(|block| self.descend_from(&block, wanted)).map(Some));
            }
            at += 1;
        }
        if self.in_flight.is_empty() { Poll::Ready(Ok(None)) } else { Poll::Pending }
    }

    /// Waits for the next read to end. Returns `None` once every key has arrived, or the budget is spent
    /// and no read is in flight.
    pub async fn arrival(&mut self) -> Result<Option<Arrival>, Error> {
        poll_fn(|context| self.poll_arrival(context, false)).await
    }

    /// Starts the read of the first queued block, if one more may be in flight. Returns whether it did.
    fn start_read(&mut self, must_progress: bool) -> bool {
        let limit = if self.reader.is_out_of_budget() { usize::from(must_progress) } else { PARALLEL_READS };
        if self.queued.is_empty() || self.in_flight.len() >= limit {
            return false;
        }
        let wanted = self.queued.remove(0);
        self.in_flight
            .push(InFlightRead { read: self.reader.follow(wanted.child.clone()).boxed_local(), wanted });
        true
    }

    /// Continues the lookups that were waiting for `block`.
    fn descend_from(&mut self, block: &Arc<Block>, wanted: WantedBlock) -> Result<Arrival, Error> {
        let mut arrival = Vec::new();
        for Lookup { ticket, key } in wanted.lookups {
            arrival.extend(self.descend(block.clone(), ticket, &key)?.map(|leaf| (ticket, leaf)));
        }
        Ok(arrival)
    }
}

impl<S: Store> Reader<'_, S> {
    /// Reads the leaves of several keys side by side into the cache, as far as the budget allows.
    pub async fn prefetch(&self, table: &TableId, keys: &[impl AsRef<[u8]>]) -> Result<(), Error> {
        let mut multi_get = MultiGet::new(self, table)?;
        for (ticket, key) in keys.iter().enumerate() {
            multi_get.add(ticket, key.as_ref())?;
        }
        while multi_get.arrival().await?.is_some() {}
        Ok(())
    }
}
