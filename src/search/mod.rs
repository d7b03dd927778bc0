//! [`Query`](crate::query::Query) to records, within the read budget.

mod authorizations;
mod bottom;
mod children;
mod collect;
mod contacts;
mod down;
mod failure;
mod lookup;
mod overlap;
mod page;
mod pattern;
mod position;
mod relation;
mod reverse;
mod roa;
mod routes;
mod spelling;
mod validity;

#[cfg(test)]
mod tests;

pub use failure::Failure;
pub use lookup::{lookup, referral};
pub use page::Page;
pub use routes::{RoutePage, routes, whole_route};
pub use validity::{State, Validator, Validity, Verdict, validity};

use futures_util::future::try_join;

use self::position::resume;
use crate::query::{Keys, Options, Predicate, Property, Search};
use crate::record::{Class, Field};
use crate::snapshot::{self, Reader, Store, TableId};

pub async fn search<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
    options: &Options,
    page_size: usize,
) -> Result<Page, Failure> {
    let (respelled, ()) = try_join(spelling::respelled(reader, search), prepare(reader, search)).await?;
    let search = respelled.as_ref().unwrap_or(search);
    let from = options.cursor.as_ref().map(|cursor| &cursor.keys);
    // First, since the page starts in blocks that this reads.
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

/// A search by resource goes through two indexes and then the records, which is one wait too many
/// unless it reads side by side.
async fn prepare<S: Store>(reader: &Reader<'_, S>, search: &Search) -> Result<(), snapshot::Error> {
    let &Search::Reverse { class, related: related @ (Class::Network | Class::Autnum), ref predicates } =
        search
    else {
        return Ok(());
    };
    // A handle that spells a range is read with its other spellings.
    let start = predicates
        .first()
        .filter(|it| spelling::spelled_range(related, &it.pattern).is_none())
        .map(|it| &it.pattern.start);
    let (handles, records) = (TableId::index(related, Field::Handle), TableId::Records(class));
    try_join(reader.prefetch(&handles, start.as_slice()), reader.prefetch_small_index(&records))
        .await
        .map(drop)
}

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
            resume(from, async |at| overlap::certificates(reader, *range, at, &mut page).await).await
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

/// The size of the whole result, where an index can give it without a scan.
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
