//! Takes the rows for one page of routes from the tables of routes.
//!
//! The routes of a holder, or those in one RPKI state, may lie in a different leaf each. A page of such routes
//! ends after [`OPENING_LEAVES`] leaves, so that it takes no more round trips than any other page. Only a page
//! that is still empty goes on, as far as the budget allows.

use super::failure::Failure;
use super::position::{NextKey, start_key};
use crate::record::{Route, State, asn_key};
use crate::resource::Range;
use crate::snapshot::{
    Error, Mask, OPENING_LEAVES, Outline, Reader, Row, Scan, Section, StateCounts, Step, Store, TableId,
};

/// A row that a page has taken. It is a copy, because a [`Row`] would keep its whole leaf in memory, and the
/// leaves of a prefix with many origins are large.
pub(super) struct Taken {
    /// The route's key in `routes` or in `routes by origin`, which is what a cursor carries.
    pub key: Vec<u8>,
    /// The route, which has only its prefix and origin if `open` is set.
    pub route: Route,
    /// The row's flags.
    pub mask: Mask,
    /// The row itself, if it is an open row without a value. All such rows of a page are in one leaf.
    pub open: Option<Row>,
}

/// The rows of one page, and the filter that they have passed.
pub(super) struct Rows {
    /// The rows in key order.
    pub taken: Vec<Taken>,
    size: usize,
    state: Option<State>,
}

/// A span of keys in one table of routes.
pub(super) struct Span<'a> {
    /// The table.
    pub table: TableId,
    /// What each key in the table has before the key that a cursor carries.
    pub lead: Vec<u8>,
    /// The first key, without the lead.
    pub start: Vec<u8>,
    /// The key after the span, without the lead.
    pub end: Vec<u8>,
    /// The merged ranges of which one must cover a route, if not every route in the span is wanted.
    pub inside: Option<&'a [Range]>,
}

/// Returns the 501 of a filter that meets a route whose state the snapshot does not know.
pub(super) fn unknown_states() -> Failure {
    Failure::cannot_tell(
        "it lacks the trust anchor of some of these routes. The list without a filter has the known states",
    )
}

impl Rows {
    /// Starts an empty page of at most `size` routes, in one state or in any.
    pub fn new(size: usize, state: Option<State>) -> Rows {
        Rows { taken: Vec::new(), size, state }
    }

    /// Takes a row if it passes the filter. If the page is full, returns the row's key instead.
    fn offer(&mut self, key: &[u8], row: &Row) -> Result<Option<NextKey>, Failure> {
        match self.state {
            Some(_) if row.mask().meets(Mask::UNKNOWN_STATE) => return Err(unknown_states()),
            Some(state) if !row.mask().meets(Mask::of_state(state)) => return Ok(None),
            _ if self.taken.len() >= self.size => return Ok(Some(NextKey(key.to_vec()))),
            _ => {}
        }
        let route =
            Route::decode(key, row.value()).ok_or_else(|| row.block.inconsistent("a route in each row"))?;
        let open = row.value().is_empty().then(|| row.clone());
        self.taken.push(Taken { key: key.to_vec(), route, mask: row.mask(), open });
        Ok(None)
    }

    /// Fills the page from a span. Returns where the next page starts, or `None` at the end of the span.
    pub async fn scan<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        Span { table, lead, start, end, inside }: Span<'_>,
    ) -> Result<Option<NextKey>, Failure> {
        let mask = self.state.map(|state| Mask::of_state(state) | Mask::UNKNOWN_STATE);
        let is_sparse = mask.is_some() || inside.is_some();
        let touches = |outline: &Outline| {
            inside
                .zip(outline.extent)
                .is_none_or(|(ranges, (first, last))| Range::any_between(ranges, first, last))
        };
        // The scan stops at every row of a leaf, so that the page can end where the leaf does.
        let wanted = |outline: &Outline| {
            outline.is_row || mask.is_none_or(|mask| outline.mask.meets(mask)) && touches(outline)
        };
        let mut scan = Scan::new(reader, &table, [&lead[..], &start].concat(), [&lead[..], &end].concat())?;
        if is_sparse {
            scan = scan.expecting(u64::MAX);
        }
        let without_lead = |key: &[u8]| key.get(lead.len()..).unwrap_or_default().to_vec();
        let mut leaves = 0;
        loop {
            let row = match scan.next(&wanted).await? {
                Step::Row(row) => row,
                Step::End => return Ok(None),
                Step::Paused(key) => return Ok(Some(NextKey(without_lead(&key)))),
            };
            let key = row.key().get(lead.len()..).unwrap_or_default();
            // Half of the budget is left for the ROAs and the open rows.
            if !self.taken.is_empty() && reader.has_spent_half() {
                return Ok(Some(NextKey(key.to_vec())));
            }
            if is_inside(&row, inside)?
                && let Some(next) = self.offer(key, &row)?
            {
                return Ok(Some(next));
            }
            let ends_leaf = row.at + 1 == row.block.section(Section::Rows).end;
            leaves += usize::from(ends_leaf);
            if is_sparse && ends_leaf && leaves >= OPENING_LEAVES && !self.taken.is_empty() {
                return Ok(Some(NextKey([key, &[0]].concat())));
            }
        }
    }
}

fn is_inside(row: &Row, merged: Option<&[Range]>) -> Result<bool, Error> {
    let Some(merged) = merged else { return Ok(true) };
    let prefix = row.range()?;
    let around = merged.get(merged.partition_point(|range| range.last() < prefix.first()));
    Ok(around.is_some_and(|range| range.covers(prefix)))
}

/// Fills a page with the routes of some AS numbers. `counts` are those of a single AS, if they are known.
pub(super) async fn origin_rows<S: Store>(
    reader: &Reader<'_, S>,
    origins: Range,
    counts: Option<StateCounts>,
    from: Option<NextKey>,
    rows: &mut Rows,
) -> Result<Option<NextKey>, Failure> {
    let (first, last) = (origins.first().value as u32, origins.last().value as u32);
    let (table, lead) = match rows.state.zip(counts) {
        Some((state, counts)) if counts.of(state) == 0 => return Ok(None),
        Some((state, counts)) if counts.is_copied(state) => {
            (TableId::RoutesByState, StateCounts::copies_key(first, state))
        }
        _ => (TableId::RoutesByOrigin, Vec::new()),
    };
    let (start, end) = (start_key(asn_key(first), from), [asn_key(last), vec![0xff]].concat());
    rows.scan(reader, Span { table, lead, start, end, inside: None }).await
}

/// Fills a page with the routes that cover or lie inside some addresses.
pub(super) async fn prefix_rows<S: Store>(
    reader: &Reader<'_, S>,
    value: Range,
    from: Option<NextKey>,
    rows: &mut Rows,
) -> Result<Option<NextKey>, Failure> {
    let start = value.first().key_before();
    let resumed = from.as_ref().map_or(&[][..], NextKey::as_bytes);
    // The scan finds the routes that start inside the value. Those that start before it and reach into it
    // come first in key order, and one leaf knows them all.
    if resumed < &start[..] {
        for (_, row) in reader.covering_in(&TableId::Routes, value.first().address().into()).await? {
            if (resumed..&start[..]).contains(&row.key())
                && let Some(next) = rows.offer(row.key(), &row)?
            {
                return Ok(Some(next));
            }
        }
    }
    let (start, end) = (start_key(start, from), value.last().key_after());
    rows.scan(reader, Span { table: TableId::Routes, lead: Vec::new(), start, end, inside: None }).await
}
