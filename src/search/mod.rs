//! [`Query`](crate::query::Query) to records, within the read budget.

mod bottom;
mod lookup;
mod overlap;
mod page;
mod pattern;
mod relation;
mod reverse;

#[cfg(test)]
mod tests;

pub use lookup::{lookup, referral};
pub use page::Page;

use crate::query::{Options, Predicate, Property, Refusal, Search};
use crate::record::{Class, Field};
use crate::snapshot::{self, Reader, Store};

/// The keys from which the next page continues, or `None` at the end of the results.
type Resume = Option<Vec<Vec<u8>>>;

#[derive(Debug)]
pub enum Failure {
    /// The query cannot be answered as it stands.
    Refused(Refusal),
    /// Another generation, or another try, may do better.
    Snapshot(snapshot::Error),
}

impl From<snapshot::Error> for Failure {
    fn from(error: snapshot::Error) -> Failure {
        Failure::Snapshot(error)
    }
}

pub async fn search<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
    options: &Options,
    page_size: usize,
) -> Result<Page, Failure> {
    let from = options.cursor.as_ref().map_or(&[][..], |cursor| &cursor.keys);
    let mut page = fill(reader, search, from, Page::new(page_size)).await?;
    if options.count {
        page.total = match options.cursor.is_none() && page.next.is_none() {
            true => Some(page.objects.len() as u64),
            false => count_by_index(reader, search).await?,
        };
        if page.total.is_none() && !reader.is_spent() {
            let all = fill(reader, search, &[], Page::counting()).await?;
            page.total = all.next.is_none().then_some(all.found as u64);
        }
    }
    Ok(page)
}

async fn fill<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
    from: &[Vec<u8>],
    mut page: Page,
) -> Result<Page, Failure> {
    page.next = match search {
        Search::Down(relative) => relation::down(reader, relative, from, &mut page).await?,
        Search::Bottom(relative) => bottom::bottom(reader, relative, from, &mut page).await?,
        Search::Term { class, field, pattern } => {
            pattern::by_term(reader, *class, *field, pattern, from, &mut page).await?
        }
        Search::Certificates(range) => overlap::certificates(reader, *range, from, &mut page).await?,
        Search::Reverse { class, related: Class::Entity, predicates } => {
            reverse::by_entity(reader, *class, predicates, from, &mut page).await?
        }
        Search::Reverse { class, related, predicates } => {
            overlap::by_resource(reader, *class, *related, predicates, from, &mut page).await?
        }
    };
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

/// Where a scan starts: at a cursor's key if that lies past the start of the search.
fn start_key(start: Vec<u8>, resume: Option<&Vec<u8>>) -> Vec<u8> {
    resume.filter(|key| **key > start).cloned().unwrap_or(start)
}
