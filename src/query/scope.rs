//! The scope of a search: the text that binds a cursor to the search that issued it.
//!
//! A cursor ends in a hash of its scope, and is refused by any search whose scope differs. The scope is
//! written from the parsed search, so two spellings of one query share their cursors. It is never sent to
//! a client, and never parsed.
//!
//! **This format is frozen.** Clients hold cursors across releases, so a change of one byte here would
//! refuse the cursors in use. The text looks like Rust's `Debug` output because the first release hashed
//! that, but its words no longer follow the names in the code. A new kind of search may have any text that
//! no other search has.

use super::{Pattern, Predicate, Property, Relative, Search};
use crate::record::{Class, State};
use crate::resource::{Range, Space};

/// Returns the scope of an RDAP search.
pub(super) fn of_search(search: &Search) -> String {
    match search {
        Search::Down(relative) => format!("Down({})", relative_text(relative)),
        Search::Bottom(relative) => format!("Bottom({})", relative_text(relative)),
        // A field's name is part of the stored name of its indexes, so it is frozen as well.
        Search::Term { class, field, pattern } => format!(
            "Term {{ class: {}, field: {}, pattern: {} }}",
            class_word(*class),
            field.name(),
            pattern_text(pattern)
        ),
        Search::Certificates(range) => format!("Certificates({})", range_text(*range)),
        Search::Reverse { class, related, predicates } => format!(
            "Reverse {{ class: {}, related: {}, predicates: [{}] }}",
            class_word(*class),
            class_word(*related),
            predicates.iter().map(predicate_text).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// Returns the scope of a search for routes, which has the value as a URL writes it.
pub(super) fn of_routes(value: Range, state: Option<State>) -> String {
    format!("{}routes {value}", filter_text(state))
}

/// Returns the scope of a search for the routes of a holder, whose handle must be folded.
pub(super) fn of_holder_routes(handle: &str, state: Option<State>) -> String {
    format!("{}routes of holder {handle}", filter_text(state))
}

fn filter_text(state: Option<State>) -> String {
    state.map_or(String::new(), |state| format!("{} ", state.name()))
}

fn relative_text(&Relative { class, range, status }: &Relative) -> String {
    let status = option_text(status.map(|status| format!("Statuses({})", status.0)));
    format!("Relative {{ class: {}, range: {}, status: {status} }}", class_word(class), range_text(range))
}

fn range_text(range: Range) -> String {
    let space = match range.space() {
        Space::V4 => "V4",
        Space::V6 => "V6",
        Space::Asn => "Asn",
    };
    format!("Range {{ space: {space}, first: {}, last: {} }}", range.first().value, range.last().value)
}

fn predicate_text(Predicate { property, pattern }: &Predicate) -> String {
    let property = match property {
        Property::Handle => "Handle",
        Property::Email => "Email",
        Property::Name => "Name",
        Property::Role => "Role",
    };
    format!("Predicate {{ property: {property}, pattern: {} }}", pattern_text(pattern))
}

fn pattern_text(Pattern { start, end }: &Pattern) -> String {
    format!("Pattern {{ start: {}, end: {} }}", quoted(start), option_text(end.as_deref().map(quoted)))
}

fn option_text(value: Option<String>) -> String {
    value.map_or_else(|| "None".to_owned(), |value| format!("Some({value})"))
}

fn class_word(class: Class) -> &'static str {
    match class {
        Class::Network => "Network",
        Class::Autnum => "Autnum",
        Class::Domain => "Domain",
        Class::Nameserver => "Nameserver",
        Class::Entity => "Entity",
        Class::Roa => "Roa",
        Class::Aspa => "Aspa",
        Class::Certificate => "Certificate",
    }
}

/// Puts text in double quotes. A double quote or a backslash gets a backslash, and a combining or
/// unprintable character becomes `\u{…}`, as the standard library's Unicode tables class it.
///
/// `str::escape_debug` is not the same: it escapes single quotes, and leaves most combining characters.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '\'' => quoted.push(character),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    quoted.push('"');
    quoted
}
