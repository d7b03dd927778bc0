//! Finds the leaves of many keys in one table, and keeps KV busy while it does.
//!
//! Each block is read once, and those of the lowest tickets first. A leaf is asked for as soon as
//! its index block is there, so no read waits for a whole level.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;

use super::reader::Link;
use crate::snapshot::{Block, Error, PARALLEL_READS, Reader, Store, TableId};

pub struct MultiGet<'a, S> {
    reader: &'a Reader<'a, S>,
    root: Arc<Block>,
    /// Not asked for yet, by their first ticket.
    queued: Vec<Wanted>,
    reading: Vec<Reading<'a>>,
}

/// A block, and the tickets and keys that lead to it.
struct Wanted {
    link: Link,
    keys: Vec<(usize, Vec<u8>)>,
}

struct Reading<'a> {
    wanted: Wanted,
    read: LocalBoxFuture<'a, Result<Arc<Block>, Error>>,
}

/// The tickets whose leaves one read has led to, which may be none.
pub type Arrival = Vec<(usize, Arc<Block>)>;

impl<'a, S: Store> MultiGet<'a, S> {
    pub fn new(reader: &'a Reader<'a, S>, table: &TableId) -> Result<Self, Error> {
        let root = reader.catalog.table(table)?.root.clone();
        Ok(MultiGet { reader, root, queued: Vec::new(), reading: Vec::new() })
    }

    /// The key's leaf if that is cached. Otherwise it arrives later, under the ticket.
    pub fn add(&mut self, ticket: usize, key: &[u8]) -> Result<Option<Arc<Block>>, Error> {
        self.descend(self.root.clone(), ticket, key)
    }

    fn descend(
        &mut self,
        mut block: Arc<Block>,
        ticket: usize,
        key: &[u8],
    ) -> Result<Option<Arc<Block>>, Error> {
        while block.level() > 0 && !block.is_empty() {
            let link = self.reader.link(&block, block.child_for(key))?;
            let Some(child) = self.reader.follow_cached(&link) else {
                self.want(link, (ticket, key.to_vec()));
                return Ok(None);
            };
            block = child;
        }
        Ok(Some(block))
    }

    fn want(&mut self, link: Link, key: (usize, Vec<u8>)) {
        let mut all = self.reading.iter_mut().map(|it| &mut it.wanted).chain(&mut self.queued);
        if let Some(wanted) = all.find(|it| it.link == link) {
            return wanted.keys.push(key);
        }
        let at = self.queued.partition_point(|it| it.keys[0].0 < key.0);
        self.queued.insert(at, Wanted { link, keys: vec![key] });
    }

    /// Whether another read could go with those that it needs so far, at no further wait.
    pub fn has_spare_read(&self) -> bool {
        self.queued.len() + self.reading.len() < PARALLEL_READS
    }

    /// `None` once nothing is wanted, or the budget is spent. With `insists`, it then goes on with
    /// one read at a time.
    pub fn poll_arrival(
        &mut self,
        context: &mut Context,
        insists: bool,
    ) -> Poll<Result<Option<Arrival>, Error>> {
        let mut at = 0;
        while at < self.reading.len() || self.start_read(insists) {
            if let Poll::Ready(block) = self.reading[at].read.poll_unpin(context) {
                let Reading { wanted, .. } = self.reading.remove(at);
                return Poll::Ready(block.and_then(|block| self.pass_on(&block, wanted)).map(Some));
            }
            at += 1;
        }
        if self.reading.is_empty() { Poll::Ready(Ok(None)) } else { Poll::Pending }
    }

    pub async fn arrival(&mut self) -> Result<Option<Arrival>, Error> {
        poll_fn(|context| self.poll_arrival(context, false)).await
    }

    fn start_read(&mut self, insists: bool) -> bool {
        let most = if self.reader.is_out_of_budget() { usize::from(insists) } else { PARALLEL_READS };
        if self.queued.is_empty() || self.reading.len() >= most {
            return false;
        }
        let wanted = self.queued.remove(0);
        self.reading.push(Reading { read: self.reader.follow(wanted.link.clone()).boxed_local(), wanted });
        true
    }

    fn pass_on(&mut self, block: &Arc<Block>, wanted: Wanted) -> Result<Arrival, Error> {
        let mut arrival = Vec::new();
        for (ticket, key) in wanted.keys {
            arrival.extend(self.descend(block.clone(), ticket, &key)?.map(|leaf| (ticket, leaf)));
        }
        Ok(arrival)
    }
}

impl<S: Store> Reader<'_, S> {
    /// Brings the leaves of several keys into the cache together.
    pub async fn prefetch(&self, table: &TableId, keys: &[impl AsRef<[u8]>]) -> Result<(), Error> {
        let mut multi_get = MultiGet::new(self, table)?;
        for (ticket, key) in keys.iter().enumerate() {
            multi_get.add(ticket, key.as_ref())?;
        }
        while multi_get.arrival().await?.is_some() {}
        Ok(())
    }
}
