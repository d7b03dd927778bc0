//! Finds the routes that an AS originates, that cover or lie inside some addresses, or that lie inside a
//! holder's networks.
//!
//! A page is made in two steps. `route_rows` or `holder_routes` takes the rows from a table of routes, and
//! [`list_rows`] gives each its RPKI standing. That is in the row's mask, except in a snapshot of an earlier
//! release, where the ROAs must be read. Either step may spend the budget and end the page.

use super::failure::{Failure, ReadError};
use super::holder_routes::holder_rows;
use super::position::{NextKey, resume};
use super::route_counts::state_counts;
use super::route_rows::{Rows, Taken, origin_rows, prefix_rows, unknown_states};
use super::validity::Validator;
use crate::query::{Keys, RouteSearch, RoutesOf};
use crate::record::{Class, Route, Standing};
use crate::resource::Space;
use crate::snapshot::{Error, Reader, Row, StateCounts, Store, Sweep, TableId};

/// The number of routes whose ROA leaves are read at once. The leaves must still be cached when each
/// route's turn comes.
const VALIDATED_TOGETHER: usize = 50;

/// The routes that one request returns.
#[derive(Debug)]
pub struct RoutePage {
    /// The routes, in the order of the search.
    pub routes: Vec<ListedRoute>,
    /// The counts of all routes of the AS, if the search is for one and the snapshot can tell.
    pub counts: Option<StateCounts>,
    /// Where the next page starts, or `None` at the end of the results.
    pub next: Option<Keys>,
}

/// One route of a page.
#[derive(Debug)]
pub struct ListedRoute {
    /// What the BGP tables and routing registries say.
    pub route: Route,
    /// What the RPKI says, or `None` if the snapshot lacks the ROAs to tell.
    pub standing: Option<Standing>,
}

/// Returns the page of routes that starts at the search's cursor. Refuses with 501 if the snapshot has no
/// routes for that number space, or cannot tell which routes pass the filter.
pub async fn routes<S: Store>(
    reader: &Reader<'_, S>,
    search: &RouteSearch,
    page_size: usize,
) -> Result<RoutePage, Failure> {
    // A snapshot of an earlier release may lack a table, and its error says to rebuild.
    reader.catalog.table(&TableId::Routes)?;
    match search.value {
        RoutesOf::Resource(value) => require_routes(reader, value.space())?,
        RoutesOf::Holder(_) => require_routes(reader, Space::Asn)?,
    }
    if search.state.is_some() {
        reader.catalog.table(&TableId::RoutesByState)?;
        if reader.catalog.count(Class::Roa) == 0 {
            return Err(Failure::cannot_tell("it has no ROAs"));
        }
    }
    let counts = match search.origin().filter(|_| search.cursor.is_none() || search.state.is_some()) {
        Some(origin) => state_counts(reader, origin).await?,
        None => None,
    };
    if search.state.is_some() && counts.is_some_and(|counts| counts.unknown() > 0) {
        return Err(unknown_states());
    }
    let from = search.cursor.as_ref().map(|cursor| &cursor.keys);
    let (mut rows, mut routes) = (Rows::new(page_size, search.state), Vec::new());
    let next = match &search.value {
        &RoutesOf::Resource(value) => {
            resume(from, async |from| {
                let next = match value.space() {
                    Space::Asn => origin_rows(reader, value, counts, from, &mut rows).await?,
                    _ => prefix_rows(reader, value, from, &mut rows).await?,
                };
                Ok::<_, Failure>(list_rows(reader, &rows.taken, &mut routes).await?.or(next))
            })
            .await?
        }
        RoutesOf::Holder(handle) => {
            resume(from, async |from| {
                let (networks, next) = holder_rows(reader, handle, from, &mut rows).await?;
                let next = list_rows(reader, &rows.taken, &mut routes).await?.or(next);
                if routes.is_empty() && next.is_none() && search.cursor.is_none() {
                    networks.spaces().try_for_each(|space| require_routes(reader, space))?;
                }
                Ok::<_, Failure>(networks.position(next))
            })
            .await?
        }
    };
    Ok(RoutePage { routes, counts, next })
}

/// Refuses if the snapshot has no routes that a search in this space could find.
fn require_routes<S: Store>(reader: &Reader<'_, S>, space: Space) -> Result<(), Failure> {
    if reader.catalog.routing.has_routes(space) {
        return Ok(());
    }
    Err(Failure::cannot_tell(match space {
        Space::V4 => "it has no BGP table or route objects for IPv4",
        Space::V6 => "it has no BGP table or route objects for IPv6",
        Space::Asn => "it has no BGP table or route objects",
    }))
}

/// Adds each row's route to `routes`, with its standing. If the budget ends first, returns where the next
/// page starts. It fails only if the budget is too small for the first route.
async fn list_rows<S: Store>(
    reader: &Reader<'_, S>,
    rows: &[Taken],
    routes: &mut Vec<ListedRoute>,
) -> Result<Option<NextKey>, ReadError> {
    let mut validator = Validator::new(reader).filter(|_| !reader.has(&TableId::RoutesByState));
    let mut roas = Sweep::new(TableId::Records(Class::Roa));
    for batch in rows.chunks(VALIDATED_TOGETHER) {
        if let Some(validator) = validator.as_ref().filter(|_| !reader.is_out_of_budget()) {
            validator.prefetch(batch.iter().map(|row| row.route.prefix)).await?;
        }
        for Taken { key, route, mask, open } in batch {
            let needs_reads = validator.is_some() || open.is_some();
            if needs_reads && reader.is_out_of_budget() && !routes.is_empty() {
                return Ok(Some(NextKey(key.clone())));
            }
            let route = match open {
                Some(row) => whole_route(reader, row).await?.0,
                None => route.clone(),
            };
            let mut standing = Ok(mask.standing());
            if let Some(validator) = &mut validator {
                roas.enter(reader, route.prefix.first()).await?;
                roas.advance(route.prefix.first())?;
                standing = validator.standing(&roas, route.origin, route.prefix).await;
            }
            match standing {
                Err(ReadError::OverBudget(_)) if !routes.is_empty() => return Ok(Some(NextKey(key.clone()))),
                standing => routes.push(ListedRoute { route, standing: standing? }),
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
