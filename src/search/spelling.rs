//! Finds a handle that is a range under any spelling of that range.
//!
//! One registry calls a network `192.0.2.0 - 192.0.2.255`, and a client may ask for `192.0.2.0/24`. The
//! index has only the registry's spelling, so before a search runs, its handle is replaced by the first
//! spelling that the index has. The client's own spelling is tried first.

use super::pattern::Postings;
use crate::query::{Pattern, Predicate, Search};
use crate::record::{Class, Field};
use crate::resource::{Range, Space};
use crate::snapshot::{Error, Reader, Step, Store, TableId};
use crate::text::fold;

/// Returns the search with each handle as the snapshot spells it, or `None` if it is of a kind that needs
/// no respelling.
pub(super) async fn respelled<S: Store>(
    reader: &Reader<'_, S>,
    search: &Search,
) -> Result<Option<Search>, Error> {
    Ok(match *search {
        Search::Term { class, field: field @ Field::Handle, ref pattern } => {
            Some(Search::Term { class, field, pattern: as_stored(reader, class, pattern).await? })
        }
        Search::Reverse { class, related: related @ (Class::Network | Class::Autnum), ref predicates } => {
            let mut stored = Vec::new();
            for &Predicate { property, ref pattern } in predicates {
                stored.push(Predicate { property, pattern: as_stored(reader, related, pattern).await? });
            }
            Some(Search::Reverse { class, related, predicates: stored })
        }
        _ => None,
    })
}

/// Returns the range that the handle of a network or autnum spells, if it has no `*` and spells one.
pub(super) fn spelled_range(class: Class, handle: &Pattern) -> Option<Range> {
    match class {
        _ if handle.end.is_some() => None,
        Class::Network => Range::parse_ip(&handle.start).ok(),
        Class::Autnum => Range::parse_asns(&handle.start).ok(),
        _ => None,
    }
}

/// Returns the spelling of a handle that the index has, or else the given one.
async fn as_stored<S: Store>(
    reader: &Reader<'_, S>,
    class: Class,
    given: &Pattern,
) -> Result<Pattern, Error> {
    if let Some(range) = spelled_range(class, given) {
        let terms: Vec<String> = [given.start.clone()].into_iter().chain(spellings(range)).collect();
        reader.prefetch(&TableId::index(class, Field::Handle), &terms).await?;
        for pattern in terms.into_iter().map(Pattern::exact) {
            let mut postings = Postings::new(reader, class, Field::Handle, &pattern, &[], None)?;
            if matches!(postings.step().await?, Step::Row(_)) {
                return Ok(pattern);
            }
        }
    }
    Ok(given.clone())
}

/// Returns the ways in which registries write a range as a handle, folded.
fn spellings(range: Range) -> [String; 3] {
    let prefix = if range.space() == Space::Asn { "as" } else { "" };
    [
        fold(&range.default_handle()),
        range.to_string(),
        format!("{prefix}{} - {prefix}{}", range.first(), range.last()),
    ]
}
