//! Walks a table in key order, and reads only the subtrees whose outline could match.

use std::sync::Arc;

use super::{Block, Error, Outline, PARALLEL_READS, Reader, Row, Section, Store, TableId};

pub enum Step {
    Row(Row),
    End,
    /// The budget is spent. A new scan from this key continues where this one stopped.
    Paused(Vec<u8>),
}

pub struct Scan<'a, S> {
    reader: &'a Reader<'a, S>,
    from: Vec<u8>,
    until: Vec<u8>,
    /// From the root down: each block, and the next position to look at in it.
    path: Vec<(Arc<Block>, usize)>,
    leaves_read: usize,
    /// The first key of the last leaf that was read ahead.
    read_ahead_to: Vec<u8>,
}

impl<'a, S: Store> Scan<'a, S> {
    /// Covers the keys from `from` up to, and without, `until`.
    pub fn new(
        reader: &'a Reader<'a, S>,
        table: &TableId,
        from: Vec<u8>,
        until: Vec<u8>,
    ) -> Result<Self, Error> {
        let mut scan =
            Scan { reader, from, until, path: Vec::new(), leaves_read: 0, read_ahead_to: Vec::new() };
        if let Some(root) = reader.root(table)? {
            scan.enter(root);
        }
        Ok(scan)
    }

    fn enter(&mut self, block: Arc<Block>) {
        let at = match block.level() {
            0 => block.lower_bound(Section::Rows, &self.from),
            _ => block.child_for(&self.from),
        };
        self.path.push((block, at));
    }

    /// The next row that is `wanted`, which must also hold for any subtree with such a row.
    /// Between calls, `wanted` may only grow stricter.
    pub async fn next(&mut self, wanted: impl Fn(&Outline) -> bool) -> Result<Step, Error> {
        loop {
            let Some((block, next)) = self.path.last_mut() else { return Ok(Step::End) };
            let at = *next;
            if at >= block.section(Section::Rows).end {
                self.path.pop();
                continue;
            }
            if block.key(at) >= &self.until[..] {
                return Ok(Step::End);
            }
            if !wanted(&self.reader.format().outline(block, at)?) {
                *next += 1;
                continue;
            }
            // Pausing where the scan started would hand out a cursor that never moves.
            if block.level() > 0 && block.key(at) > &self.from[..] && self.reader.is_spent() {
                return Ok(Step::Paused(block.key(at).to_vec()));
            }
            *next += 1;
            let block = block.clone();
            if block.level() == 0 {
                return Ok(Step::Row(Row { block, at }));
            }
            if block.level() == 1 {
                self.read_ahead(&block, at, &wanted).await?;
                self.leaves_read += 1;
            }
            self.enter(self.reader.child(&block, at).await?);
        }
    }

    /// Once a scan has shown that it needs many leaves, reads the likely next ones together.
    async fn read_ahead(
        &mut self,
        parent: &Block,
        at: usize,
        wanted: impl Fn(&Outline) -> bool,
    ) -> Result<(), Error> {
        let width = self.leaves_read.min(PARALLEL_READS);
        if width < 2 || parent.key(at) <= &self.read_ahead_to[..] {
            return Ok(());
        }
        let (mut picked, mut reach) = (Vec::new(), None);
        for sibling in at..parent.lower_bound(Section::Rows, &self.until) {
            let outline = self.reader.format().outline(parent, sibling)?;
            let end = outline.extent.map(|(_, end)| end);
            // A leaf that lies wholly inside an earlier range is usually skipped.
            if wanted(&outline) && (end.is_none() || end > reach) {
                picked.push(sibling);
                reach = end;
                self.read_ahead_to = parent.key(sibling).to_vec();
            }
            if picked.len() == width {
                break;
            }
        }
        self.reader.cache_children(picked.into_iter().map(|sibling| (parent, sibling))).await
    }
}
