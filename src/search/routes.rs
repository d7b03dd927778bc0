//! Finds the routes that an AS originates, or those that cover or lie inside a range of addresses.
//!
//! A page is made in two steps: [`page_rows`] takes the rows from one of the two route tables, and
//! [`validate_rows`] works out the RPKI state of each. Either step may spend the budget and end the page.

use super::failure::{Failure, ReadError};
use super::position::{NextKey, resume, start_key};
use super::validity::{State, Validator};
use crate::query::{Keys, RouteSearch};
use crate::record::{Class, Route, asn_key};
use crate::resource::{Range, Space};
use crate::snapshot::{Error, Reader, Row, Scan, Step, Store, Sweep, TableId};

/// The number of routes whose ROA leaves are read at once. The leaves must still be cached when each
/// route's turn comes.
const VALIDATED_TOGETHER: usize = 50;

/// The routes that one request returns.
#[derive(Debug)]
pub struct RoutePage {
    /// Each route with its RPKI state, which is `None` if the snapshot lacks the ROAs to tell.
    pub routes: Vec<(Route, Option<State>)>,
    /// Where the next page starts, or `None` at the end of the results.
    pub next: Option<Keys>,
}

/// A row that a page has taken. It is a copy, because a [`Row`] would keep its whole leaf in memory, and the
/// leaves of a prefix with many origins are large.
struct Taken {
    key: Vec<u8>,
    /// The route, which has only its prefix and origin if `open` is set.
    route: Route,
    /// The row itself, if it is an open row without a value. All such rows of a page are in one leaf.
    open: Option<Row>,
}

impl Taken {
    fn of(row: Row) -> Result<Taken, Error> {
        Ok(Taken {
            key: row.key().to_vec(),
            route: row.route()?,
            open: row.value().is_empty().then_some(row),
        })
    }
}

/// Returns the page of routes that starts at the search's cursor. Refuses with 501 if the snapshot has no
/// routes for that number space.
pub async fn routes<S: Store>(
    reader: &Reader<'_, S>,
    search: &RouteSearch,
    page_size: usize,
) -> Result<RoutePage, Failure> {
    let value = search.value;
    // A snapshot from before routes existed lacks the table, and its error says to rebuild.
    reader.catalog.table(&TableId::Routes)?;
    if !reader.catalog.routing.has_routes(value.space()) {
        return Err(Failure::cannot_tell(match value.space() {
            Space::V4 => "it has no BGP table or route objects for IPv4",
            Space::V6 => "it has no BGP table or route objects for IPv6",
            Space::Asn => "it has no BGP table or route objects",
        }));
    }
    let mut routes = Vec::new();
    let next = resume(search.cursor.as_ref().map(|cursor| &cursor.keys), async |from| {
        let (rows, next) = page_rows(reader, value, from, page_size).await?;
        Ok::<_, Failure>(validate_rows(reader, &rows, &mut routes).await?.or(next))
    });
    Ok(RoutePage { next: next.await?, routes })
}

/// Returns up to a page of rows in key order, and where the next page starts.
async fn page_rows<S: Store>(
    reader: &Reader<'_, S>,
    value: Range,
    from: Option<NextKey>,
    page_size: usize,
) -> Result<(Vec<Taken>, Option<NextKey>), Error> {
    let mut rows = Vec::new();
    let (table, start, end) = if value.space() == Space::Asn {
        let end = [asn_key(value.last().value as u32), vec![0xff]].concat();
        (TableId::RoutesByOrigin, asn_key(value.first().value as u32), end)
    } else {
        let start = value.first().key_before();
        let resumed = from.as_ref().map_or(&[][..], |NextKey(key)| key);
        // The scan finds the routes that start inside the value. Those that start before it and reach into
        // it come first in key order, and one leaf knows them all.
        if resumed < &start[..] {
            let around = reader.covering_in(&TableId::Routes, value.first().address().into()).await?;
            let is_due = |row: &Row| (resumed..&start[..]).contains(&row.key());
            let due = around.into_iter().map(|(_, row)| row).filter(is_due).take(page_size + 1);
            rows = due.map(Taken::of).collect::<Result<_, _>>()?;
        }
        (TableId::Routes, start, value.last().key_after())
    };
    let mut scan = Scan::new(reader, &table, start_key(start, from), end)?;
    // One row more than fits tells where the next page starts. Half of the budget is left for the ROAs.
    while rows.len() <= page_size && (rows.len() < 2 || !reader.has_spent_half()) {
        match scan.next(|_| true).await? {
            Step::Row(row) => rows.push(Taken::of(row)?),
            Step::End => return Ok((rows, None)),
            Step::Paused(key) => return Ok((rows, Some(NextKey(key)))),
        }
    }
    let next = rows.pop().map(|row| NextKey(row.key));
    Ok((rows, next))
}

/// Adds each row's route to `routes`, with its state. If the budget ends first, returns where the next page
/// starts. It fails only if the budget is too small for the first route.
async fn validate_rows<S: Store>(
    reader: &Reader<'_, S>,
    rows: &[Taken],
    routes: &mut Vec<(Route, Option<State>)>,
) -> Result<Option<NextKey>, ReadError> {
    let (mut validator, mut roas) = (Validator::new(reader), Sweep::new(TableId::Records(Class::Roa)));
    for batch in rows.chunks(VALIDATED_TOGETHER) {
        if let Some(validator) = validator.as_ref().filter(|_| !reader.is_out_of_budget()) {
            validator.prefetch(batch.iter().map(|row| row.route.prefix)).await?;
        }
        for Taken { key, route, open } in batch {
            if reader.is_out_of_budget() && !routes.is_empty() {
                return Ok(Some(NextKey(key.clone())));
            }
            let route = match open {
                Some(row) => whole_route(reader, row).await?.0,
                None => route.clone(),
            };
            let mut state = Ok(None);
            if let Some(validator) = &mut validator {
                roas.enter(reader, route.prefix.first()).await?;
                roas.advance(route.prefix.first())?;
                state = validator.state(&roas, route.origin, route.prefix).await;
            }
            match state {
                Err(ReadError::OverBudget(_)) if !routes.is_empty() => return Ok(Some(NextKey(key.clone()))),
                state => routes.push((route, state?)),
            }
        }
    }
    Ok(None)
}

/// Returns a row's route, and the row that holds its value. That is another row, at the cost of a read, if
/// `row` is an open row that its leaf repeats without the value.
pub async fn whole_route<S: Store>(reader: &Reader<'_, S>, row: &Row) -> Result<(Route, Row), Error> {
    let whole = match row.value().is_empty() {
        true => reader.get_referred(&TableId::Routes, row.key(), row).await?,
        false => row.clone(),
    };
    Ok((whole.route()?, whole))
}
