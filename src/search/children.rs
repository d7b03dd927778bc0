//! Finds the children of a range: the objects strictly inside it that no other such object contains (RFC
//! 9910, 3.2.1).
//!
//! Keys sort by first address, and then from the largest range to the smallest. So whatever contains an
//! object comes before it, and an object is a child exactly if it ends later than every child so far.
//! [`Children`] keeps that end as its `reach`. For 192.0.2.0/24:
//!
//! | Row | Ends at | Outcome |
//! | --- | --- | --- |
//! | 192.0.2.0/25 | .127 | a child; the reach is now .127 |
//! | 192.0.2.0/28 | .15 | skipped |
//! | 192.0.2.128/25 | .255 | a child; the reach is the end of the range, so the search ends |
//!
//! The rule needs no tree, so it also holds for ranges that partly overlap. Index blocks know the highest
//! address below each entry, so the scan skips a child's descendants without reading them, however many
//! they are.
//!
//! The children of a large range may still each lie in a leaf of their own. For those, the snapshot has a
//! shortcut (see "Shortcuts" in `docs/format.md`). A table of *starts* lists each record whose next results
//! are scattered, and names a *run*: so many rows of a table of *siblings*, which has copies of those
//! results side by side. [`Children`] switches its scan to a run where one starts, and back to the records
//! where it ends. The results are the same either way.

use super::position::{NextKey, start_key};
use crate::query::Relative;
use crate::record::Statuses;
use crate::resource::Point;
use crate::snapshot::{
    Error, Mask, Nesting, OPENING_LEAVES, Outline, Reader, Row, Run, Scan, Step, Store, TableId,
};

/// A scan of the children of a range, in key order.
pub(super) struct Children<'a, S> {
    reader: &'a Reader<'a, S>,
    relative: Relative,
    /// The lowest key that a result may have.
    from: Vec<u8>,
    scan: Scan<'a, S>,
    /// How many rows of the current run are left, or `None` while `scan` is of the records.
    left_in_run: Option<u8>,
    /// The last result, if the next step should first look for a run that starts there.
    possible_start: Option<Row>,
    /// Whether there has been no result yet.
    is_first: bool,
    /// Where the last result ends. A search that continues from a cursor sets this first.
    pub reach: Option<Point>,
}

/// Returns the smallest table that has all rows which a relation sees: that of the records with its status,
/// if the snapshot has one, or else that of all records.
pub(super) fn table_of<S: Store>(reader: &Reader<'_, S>, relative: &Relative) -> TableId {
    let with_status = relative.status.map(|status| TableId::WithStatus(relative.class, status));
    with_status.filter(|table| reader.has(table)).unwrap_or(TableId::Records(relative.class))
}

impl<'a, S: Store> Children<'a, S> {
    /// Starts a scan at `from`, or else at the first key inside the range.
    pub fn new(reader: &'a Reader<'a, S>, relative: &Relative, from: Option<NextKey>) -> Result<Self, Error> {
        // The added byte skips the objects on the range itself, including shadowed ones.
        let from = start_key([relative.range.key(), vec![0xff]].concat(), from);
        let scan = scan_records(reader, relative, from.clone())?;
        let (left_in_run, possible_start, reach) = (None, None, None);
        Ok(Children {
            reader,
            relative: *relative,
            from,
            scan,
            left_in_run,
            possible_start,
            is_first: true,
            reach,
        })
    }

    /// Reads the table of starts around the first result, so that looking there later costs no round trip.
    pub fn prefetch_starts(&self) -> impl Future<Output = Result<(), Error>> + use<'a, S> {
        let (reader, starts, from) = (self.reader, self.starts(), self.from.clone());
        async move { if let Some(table) = starts { reader.prefetch(&table, &[from]).await } else { Ok(()) } }
    }

    fn starts(&self) -> Option<TableId> {
        Some(TableId::Starts(self.relative.class, self.relative.status))
            .filter(|table| self.reader.has(table))
    }

    /// Returns the filter for rows that end past the reach but within the range. A subtree that ends past
    /// the range may still hold such rows.
    fn wanted(&self) -> impl Fn(&Outline) -> bool + use<S> {
        let (mask, last, reach) = (Mask::view(self.relative.status), self.relative.range.last(), self.reach);
        move |outline| {
            outline.mask.meets(mask)
                && outline
                    .extent
                    .is_some_and(|(_, end)| Some(end) > reach && (end <= last || !outline.is_row))
        }
    }

    /// Returns the next child, or the end, or a pause.
    pub async fn next(&mut self) -> Result<Step, Error> {
        let last = self.relative.range.last();
        if self.reach >= Some(last) {
            return Ok(Step::End);
        }
        if let Some(row) = self.possible_start.take() {
            self.continue_after(&row).await?;
        }
        let mut step = None;
        if let Some(left) = &mut self.left_in_run {
            *left = left.saturating_sub(1);
            let mask = Mask::view(self.relative.status);
            match self.scan.next(|outline| outline.mask.meets(mask)).await? {
                // This sibling starts in the range and ends past it. It is no result, but some of its own
                // children may be, and only the records have those.
                Step::Row(row) if row.range()?.last() > last => self.leave_run(row.key().to_vec())?,
                in_run => step = Some(in_run),
            }
        }
        let step = if let Some(step) = step { step } else { self.scan.next(self.wanted()).await? };
        if let Step::Row(row) = &step {
            self.reach = Some(row.range()?.last());
            // Looking for a run costs a read, and after a result that starts none, a page takes few leaves
            // unless it is a long one. So look only after the first result, at the end of a run, and once
            // the scan has proved slow.
            let is_slow = self.left_in_run.is_none() && self.scan.leaves_read() > OPENING_LEAVES;
            if std::mem::take(&mut self.is_first) || is_slow || self.left_in_run == Some(0) {
                self.possible_start = Some(row.clone());
            }
        }
        Ok(step)
    }

    /// Continues after `row`: in the run that starts there if one does and is worth a read, or else in the
    /// records.
    async fn continue_after(&mut self, row: &Row) -> Result<(), Error> {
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
    // Administrative objects are the ones that reach far. If the status filter passes over them, reading
    // ahead must not assume that what lies inside them is skipped.
    let filters_by_status = relative.status.is_some() && table == TableId::Records(relative.class);
    let passed_over =
        if filters_by_status { Mask::statuses(Statuses::ADMINISTRATIVE) } else { Mask::default() };
    Ok(Scan::new(reader, &table, from, last.key_after())?.nested(Nesting { last, passed_over }))
}
