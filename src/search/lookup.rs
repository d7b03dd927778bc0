//! Queries whose answer is one object, and where to send those that the mirror cannot answer.

use futures_util::future::try_join;

use super::page::Page;
use super::{covering, pattern, roa};
use crate::query::{Lookup, Pattern};
use crate::record::{Body, Class, Field, Roa};
use crate::resource::{DomainName, Range};
use crate::snapshot::{Catalog, Error, Object, Reader, Store, TableId};
use crate::text::fold;

type Found = Result<Option<Object>, Error>;

/// Finds the object that answers a lookup. Returns `None` if the snapshot has none.
pub async fn lookup<S: Store>(reader: &Reader<'_, S>, lookup: &Lookup) -> Found {
    match lookup {
        Lookup::Covering { class: Class::Roa, range, .. } => roa::covering(reader, *range).await,
        Lookup::Covering { class, range, handle: None } => covering::smallest(reader, *class, *range).await,
        Lookup::Covering { class, range, handle: Some(handle) } => {
            with_handle(reader, *class, *range, handle).await
        }
        Lookup::Domain(name) => domain(reader, name).await,
        Lookup::Key { class, key } => by_key(reader, *class, key.as_bytes()).await,
        Lookup::Term { class, field, term } => {
            // The handle of a single payload has no index, because it says the same as the row's key.
            if let Some(payload) =
                Roa::from_payload_handle(term).filter(|_| (*class, *field) == (Class::Roa, Field::Handle))
                && let Some(object) = by_key(reader, Class::Roa, &payload.payload_key()).await?
            {
                return Ok(Some(object));
            }
            let (pattern, mut page, mut from) = (Pattern::exact(term.clone()), Page::new(1), None);
            // A lookup has no next page, so a pause must not pass for "not found".
            loop {
                let found = pattern::by_term(reader, *class, *field, &pattern, from, &mut page);
                (from, ()) = try_join(found, reader.prefetch_small_index(&TableId::Records(*class))).await?;
                if from.is_none() || !page.objects.is_empty() {
                    return Ok(page.objects.pop());
                }
            }
        }
        Lookup::Up(relative) => covering::above(reader, relative, Range::smallest_first).await,
        Lookup::Top(relative) => covering::above(reader, relative, Range::largest_first).await,
    }
}

async fn by_key<S: Store>(reader: &Reader<'_, S>, class: Class, key: &[u8]) -> Found {
    reader
        .get(&TableId::Records(class), key)
        .await?
        .as_ref()
        .map(|row| reader.format().object(row))
        .transpose()
}

/// Finds the object that covers the range and has this folded handle. A shadowed object, which is a parent
/// on the same range as its child, has its handle in its key. Any other must be the smallest covering one.
async fn with_handle<S: Store>(reader: &Reader<'_, S>, class: Class, range: Range, handle: &str) -> Found {
    let shadowed_key = [&range.key(), handle.as_bytes()].concat();
    match reader.covering(class, range).await?.iter().find(|(_, row)| row.key() == shadowed_key) {
        Some((_, row)) => reader.object(class, row).await.map(Some),
        None => Ok(covering::smallest(reader, class, range)
            .await?
            .filter(|object| fold(&object.record.handle()) == handle)),
    }
}

/// Finds the domain of this name or, for a reverse zone, the closest zone above it (NRO profile, 6.2). If
/// there is none, a classless zone that holds its addresses is the next best answer.
async fn domain<S: Store>(reader: &Reader<'_, S>, name: &DomainName) -> Found {
    // A reverse zone is stored under its range, and any other domain under its name.
    if name.range().is_none() {
        let enclosing = name.enclosing_range().map(|range| range.first().key_after());
        let keys: Vec<Vec<u8>> = [name.as_str().into()].into_iter().chain(enclosing).collect();
        reader.prefetch(&TableId::Records(Class::Domain), &keys).await?;
        let exact = by_key(reader, Class::Domain, name.as_str().as_bytes()).await?;
        if exact.is_some() {
            return Ok(exact);
        }
    }
    let Some(range) = name.enclosing_range() else { return Ok(None) };
    let mut zones = reader.covering(Class::Domain, range).await?;
    // The profile does not let in-addr.arpa or ip6.arpa answer for what is below them.
    zones.retain(|(zone, _)| !zone.is_whole_space() || name.range() == Some(*zone));
    zones.sort_by_key(|(zone, _)| zone.smallest_first());
    let above: Vec<DomainName> = name.and_ancestors().collect();
    for (_, row) in
        zones.iter().filter(|(zone, _)| above.iter().any(|ancestor| ancestor.range() == Some(*zone)))
    {
        // `0/25` and `0-127` are different names for one range.
        let object = reader.object(Class::Domain, row).await?;
        if matches!(&object.record.body, Body::Domain(domain) if above.contains(&domain.name)) {
            return Ok(Some(object));
        }
    }
    let Some((_, row)) = zones.first() else { return Ok(None) };
    reader.object(Class::Domain, row).await.map(Some)
}

/// Returns the base URL of the authoritative server, if it can answer better than `found` does.
pub fn referral<'a>(catalog: &'a Catalog, lookup: &Lookup, found: Option<&Object>) -> Option<&'a str> {
    let range = match lookup {
        Lookup::Covering { class: Class::Network | Class::Autnum, range, handle: None } => *range,
        Lookup::Domain(name) => name.enclosing_range()?,
        _ => return None,
    };
    catalog.referral(range, found.map(|object| object.record.status))
}
