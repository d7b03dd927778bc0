//! The routes of an AS, or those that cover or lie inside addresses.

use super::failure::Failure;
use super::position::{NextKey, resume, start_key};
use super::validity::{State, Validator};
use crate::query::{Keys, RouteSearch};
use crate::record::{Route, asn_key};
use crate::resource::{Range, Space};
use crate::snapshot::{Error, Reader, Row, Scan, Step, Store, TableId};

/// Their ROAs' leaves are read at once, and must still be cached when their turn comes.
const JUDGED_TOGETHER: usize = 50;

#[derive(Debug)]
pub struct RoutePage {
    /// No state where the snapshot has no ROAs.
    pub routes: Vec<(Route, Option<State>)>,
    pub next: Option<Keys>,
}

pub async fn routes<S: Store>(
    reader: &Reader<'_, S>,
    search: &RouteSearch,
    page_size: usize,
) -> Result<RoutePage, Failure> {
    let value = search.value;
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
        let (rows, next) = rows(reader, value, from, page_size).await?;
        Ok::<_, Failure>(judge(reader, &rows, &mut routes).await?.or(next))
    });
    Ok(RoutePage { next: next.await?, routes })
}

/// Up to a page of rows in key order, and where the next page starts.
async fn rows<S: Store>(
    reader: &Reader<'_, S>,
    value: Range,
    from: Option<NextKey>,
    page_size: usize,
) -> Result<(Vec<Row>, Option<NextKey>), Error> {
    let mut rows = Vec::new();
    let (table, start, end) = if value.space() == Space::Asn {
        let end = [asn_key(value.last().value as u32), vec![0xff]].concat();
        (TableId::RoutesByOrigin, asn_key(value.first().value as u32), end)
    } else {
        let start = value.first().key_before();
        let resumed = from.as_ref().map_or(&[][..], |NextKey(key)| key);
        // The scan finds the routes that start inside the value. These start before it.
        if resumed < &start[..] {
            let around = reader.covering_in(&TableId::Routes, value.first().address().into()).await?;
            let is_due = |row: &Row| (resumed..&start[..]).contains(&row.key());
            rows.extend(around.into_iter().map(|(_, row)| row).filter(is_due).take(page_size + 1));
        }
        (TableId::Routes, start, value.last().key_after())
    };
    let mut scan = Scan::new(reader, &table, start_key(start, from), end)?;
    while rows.len() <= page_size {
        match scan.next(|_| true).await? {
            Step::Row(row) => rows.push(row),
            Step::End => return Ok((rows, None)),
            Step::Paused(key) => return Ok((rows, Some(NextKey(key)))),
        }
    }
    let next = rows.pop().map(|row| NextKey(row.key().to_vec()));
    Ok((rows, next))
}

/// Gives each route its state. If the budget ends first, returns where the next page starts.
async fn judge<S: Store>(
    reader: &Reader<'_, S>,
    rows: &[Row],
    routes: &mut Vec<(Route, Option<State>)>,
) -> Result<Option<NextKey>, Failure> {
    let mut validator = Validator::new(reader);
    for batch in rows.chunks(JUDGED_TOGETHER) {
        if let Some(validator) = validator.as_ref().filter(|_| !reader.is_out_of_budget()) {
            let prefixes = batch.iter().filter_map(|row| Some(Route::decode(row.key(), &[])?.prefix));
            validator.prefetch(prefixes).await?;
        }
        for row in batch {
            if reader.is_out_of_budget() && !routes.is_empty() {
                return Ok(Some(NextKey(row.key().to_vec())));
            }
            let (route, _) = whole_route(reader, row).await?;
            let state = match &mut validator {
                Some(validator) => Some(validator.validate(route.origin, route.prefix).await?.state()),
                None => None,
            };
            routes.push((route, state));
        }
    }
    Ok(None)
}

/// A route and the row that holds it, since a leaf may repeat an open row without its value.
pub async fn whole_route<S: Store>(reader: &Reader<'_, S>, row: &Row) -> Result<(Route, Row), Error> {
    let whole = match row.value().is_empty() {
        true => reader.get_referred(&TableId::Routes, row.key(), row).await?,
        false => row.clone(),
    };
    Ok((whole.route()?, whole))
}
