//! Finds the objects that answer a parsed query, by reading one generation through a [`Reader`].
//!
//! There are five entry points: [`lookup()`] finds one object, [`search`] a [`Page`] of objects,
//! [`routes()`] a page of routes, [`names()`] a page of the search by name, and [`validity()`] the RPKI state
//! of a route. None of them writes JSON.
//!
//! | Query | Module |
//! | --- | --- |
//! | Lookups, `rdap-up` and `rdap-top` | `lookup`, with `covering` and `roa` |
//! | `rdap-down` | `down`, with `children` |
//! | `rdap-bottom` | `bottom` |
//! | Searches by name, handle and the like | `pattern`, with `spelling` |
//! | Reverse searches by entity | `reverse`, with `contacts` |
//! | Reverse searches by network or autnum | `overlap` |
//! | Certificates by resource | `by_range` |
//!
//! A request may touch only so many blocks, which is its read budget. A search that spends the budget
//! pauses, and the client continues it with a cursor; `position` explains how. A search's latency is its
//! number of round trips to the store, so wherever it can tell which blocks it will need, it reads them
//! side by side. `collect` does that for every search that finds keys first and fetches their objects
//! afterwards.

mod authorizations;
mod bottom;
mod by_range;
mod children;
mod collect;
mod contacts;
mod covering;
mod down;
mod failure;
mod holder_routes;
mod lookup;
mod names;
mod overlap;
mod page;
mod pattern;
mod position;
mod reverse;
mod roa;
mod route_counts;
mod route_rows;
mod routes;
mod spelling;
mod validity;

#[cfg(test)]
mod tests;

pub use failure::{Failure, ReadError, Unread};
pub use lookup::{lookup, referral};
pub use names::{NamePage, names};
pub use page::Page;
pub use routes::{ListedRoute, RoutePage, routes, whole_route};
pub use validity::{Validator, Validity, validity};

pub use crate::record::State;

use futures_util::future::try_join;

use self::position::resume;
use crate::query::{Keys, Options, Predicate, Property, Search};
use crate::record::{Class, Field};
use crate::snapshot::{self, Reader, Store, TableId};

/// Returns the page of a search that starts at the cursor in `options`, with at most `page_size` objects.
///
/// If the client asked for a total, it comes from the page itself where that is the whole result, or else
/// from an index, or else from running the search again on what is left of the budget.
pub async fn search<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
    options: &Options,
    page_size: usize,
) -> Result<Page, Failure> {
    let (respelled, ()) = try_join(spelling::respelled(reader, search), prepare(reader, search)).await?;
    let search = respelled.as_ref().unwrap_or(search);
    let from = options.cursor.as_ref().map(|cursor| &cursor.keys);
    // The count comes first, because the page starts in blocks that the count reads.
    let indexed = if options.count { count_by_index(reader, search).await? } else { None };
    let mut page = fill(reader, search, from, Page::new(page_size)).await?;
    if options.count {
        page.total = match options.cursor.is_none() && page.next.is_none() {
            true => Some(page.objects.len() as u64),
            false => indexed,
        };
        if page.total.is_none() && !reader.is_out_of_budget() {
            let all = fill(reader, search, None, Page::counting()).await?;
            page.total = all.next.is_none().then_some(all.found as u64);
        }
    }
    Ok(page)
}

/// Prefetches for a reverse search by resource. That search reads the index of handles, then the index
/// blocks of the RPKI table, and then its leaves, which is one round trip too many unless the first two are
/// read side by side.
async fn prepare<S: Store>(reader: &Reader<'_, S>, search: &Search) -> Result<(), snapshot::Error> {
    let &Search::Reverse { class, related: related @ (Class::Network | Class::Autnum), ref predicates } =
        search
    else {
        return Ok(());
    };
    // `spelling` prefetches a handle that spells a range, together with its other spellings.
    let start = predicates
        .first()
        .filter(|predicate| spelling::spelled_range(related, &predicate.pattern).is_none())
        .map(|predicate| &predicate.pattern.start);
    let (handles, records) = (TableId::index(related, Field::Handle), TableId::Records(class));
    try_join(reader.prefetch(&handles, start.as_slice()), reader.prefetch_small_index(&records))
        .await
        .map(drop)
}

/// Runs a search from a cursor's keys until it ends, the page is full, or the budget is spent.
async fn fill<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
    from: Option<&Keys>,
    mut page: Page,
) -> Result<Page, Failure> {
    page.next = match search {
        Search::Down(relative) => {
            resume(from, async |at| down::down(reader, relative, at, &mut page).await).await
        }
        Search::Bottom(relative) => {
            resume(from, async |at| bottom::bottom(reader, relative, at, &mut page).await).await
        }
        Search::Term { class, field, pattern } => {
            resume(from, async |at| pattern::by_term(reader, *class, *field, pattern, at, &mut page).await)
                .await
        }
        Search::Certificates(range) => {
            resume(from, async |at| by_range::certificates(reader, *range, at, &mut page).await).await
        }
        Search::Reverse { class, related: Class::Entity, predicates } => {
            resume(from, async |at| reverse::by_entity(reader, *class, predicates, at, &mut page).await).await
        }
        Search::Reverse { class, related, predicates } => {
            resume(from, async |at| {
                overlap::by_resource(reader, *class, *related, predicates, at, &mut page).await
            })
            .await
        }
    }?;
    Ok(page)
}

/// Returns the size of the whole result, if an index can give it without a scan.
async fn count_by_index<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
) -> Result<Option<u64>, snapshot::Error> {
    match (search, search.predicates()) {
        (Search::Term { class, field, pattern }, _) => pattern::count(reader, *class, *field, pattern).await,
        (
            Search::Reverse { class, related: Class::Entity, .. },
            [Predicate { property: Property::Handle, pattern }],
        ) => pattern::count(reader, *class, Field::Contact, pattern).await,
        _ => Ok(None),
    }
}
