//! The objects strictly inside a range that no other such object contains, in key order.
//!
//! In key order, such an object is one that ends later than all before it. So the scan skips every
//! subtree that ends no later than the last result, however many rows it has. Where that still
//! leaves each result in a leaf of its own, the snapshot has them side by side in a run.

use super::position::{NextKey, start_key};
use crate::query::Relative;
use crate::record::Statuses;
use crate::resource::Point;
use crate::snapshot::{
    Error, Mask, Nesting, OPENING_LEAVES, Outline, Reader, Row, Run, Scan, Step, Store, TableId,
};

pub(super) struct Children<'a, S> {
    reader: &'a Reader<'a, S>,
    relative: Relative,
    /// The first key that it may give.
    from: Vec<u8>,
    scan: Scan<'a, S>,
    /// How many more rows the scan has of a run, if it is of a table of siblings.
    left_in_run: Option<u8>,
    /// The last result, if a run that starts there should be taken.
    junction: Option<Row>,
    is_first: bool,
    /// Where the last result ends.
    pub reach: Option<Point>,
}

/// The smallest table with all rows that a relation sees.
pub(super) fn table_of<S: Store>(reader: &Reader<'_, S>, relative: &Relative) -> TableId {
    let own = relative.status.map(|status| TableId::WithStatus(relative.class, status));
    own.filter(|table| reader.has(table)).unwrap_or(TableId::Records(relative.class))
}

impl<'a, S: Store> Children<'a, S> {
    pub fn new(reader: &'a Reader<'a, S>, relative: &Relative, from: Option<NextKey>) -> Result<Self, Error> {
        let from = start_key([relative.range.key(), vec![0xff]].concat(), from);
        let scan = scan_records(reader, relative, from.clone())?;
        let (left_in_run, junction, reach) = (None, None, None);
        Ok(Children { reader, relative: *relative, from, scan, left_in_run, junction, is_first: true, reach })
    }

    /// Reads the starts around the first result, so that looking there costs no wait.
    pub fn prefetch_starts(&self) -> impl Future<Output = Result<(), Error>> + use<'a, S> {
        let (reader, starts, from) = (self.reader, self.starts(), self.from.clone());
        async move { if let Some(table) = starts { reader.prefetch(&table, &[from]).await } else { Ok(()) } }
    }

    fn starts(&self) -> Option<TableId> {
        Some(TableId::Starts(self.relative.class, self.relative.status))
            .filter(|table| self.reader.has(table))
    }

    fn wanted(&self) -> impl Fn(&Outline) -> bool + use<S> {
        let (mask, last, reach) = (Mask::view(self.relative.status), self.relative.range.last(), self.reach);
        move |it| {
            it.mask.meets(mask)
                && it.extent.is_some_and(|(_, end)| Some(end) > reach && (end <= last || !it.is_row))
        }
    }

    pub async fn next(&mut self) -> Result<Step, Error> {
        let last = self.relative.range.last();
        if self.reach >= Some(last) {
            return Ok(Step::End);
        }
        if let Some(row) = self.junction.take() {
            self.go_on_from(&row).await?;
        }
        let mut step = None;
        if let Some(left) = &mut self.left_in_run {
            *left = left.saturating_sub(1);
            let mask = Mask::view(self.relative.status);
            match self.scan.next(|it| it.mask.meets(mask)).await? {
                // It starts in the range and ends past it, so some of its own children may be results.
                Step::Row(row) if row.range()?.last() > last => self.leave_run(row.key().to_vec())?,
                in_run => step = Some(in_run),
            }
        }
        let step = if let Some(step) = step { step } else { self.scan.next(self.wanted()).await? };
        if let Step::Row(row) = &step {
            self.reach = Some(row.range()?.last());
            // From a result that starts no run, a page takes few leaves, unless it is a long one.
            let is_slow = self.left_in_run.is_none() && self.scan.leaves_read() > OPENING_LEAVES;
            if std::mem::take(&mut self.is_first) || is_slow || self.left_in_run == Some(0) {
                self.junction = Some(row.clone());
            }
        }
        Ok(step)
    }

    async fn go_on_from(&mut self, row: &Row) -> Result<(), Error> {
        let after = [row.key(), &[0]].concat();
        if self.left_in_run.is_some() {
            self.leave_run(after.clone())?;
        }
        let Some(starts) = self.starts().filter(|_| !self.reader.is_out_of_budget()) else { return Ok(()) };
        if !self.scan.is_nearly_done(self.wanted())?
            && let Some(start) = self.reader.get(&starts, row.key()).await?
        {
            let Run { table, length } = Run::decode(&start)?;
            let (table, until) =
                (TableId::Siblings(self.relative.class, table), self.relative.range.last().key_after());
            self.scan = Scan::new(self.reader, &table, after, until)?.expecting(length.into());
            self.left_in_run = Some(length);
        }
        Ok(())
    }

    fn leave_run(&mut self, from: Vec<u8>) -> Result<(), Error> {
        (self.scan, self.left_in_run) = (scan_records(self.reader, &self.relative, from)?, None);
        Ok(())
    }
}

fn scan_records<'a, S: Store>(
    reader: &'a Reader<'a, S>,
    relative: &Relative,
    from: Vec<u8>,
) -> Result<Scan<'a, S>, Error> {
    let (table, last) = (table_of(reader, relative), relative.range.last());
    // Administrative objects are the ones that reach far.
    let skips_them = relative.status.is_some() && table == TableId::Records(relative.class);
    let passed_over = if skips_them { Mask::statuses(Statuses::ADMINISTRATIVE) } else { Mask::default() };
    Ok(Scan::new(reader, &table, from, last.key_after())?.nested(Nesting { last, passed_over }))
}
