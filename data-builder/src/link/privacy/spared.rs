//! Recognises the texts that a stranger's card must not spoil: holders' names, a registry's own words, and
//! advice on where to report abuse.
//!
//! Anyone can register a `person` object with any name and address, and an employee often gives the employer
//! as an address line. So a match with some card does not prove that a text is about that individual.

use std::sync::LazyLock;

use foldhash::HashSet;

use super::details::Reach;
use super::known::{Found, Sort};
use super::names::is_business;
use crate::registry::Registry;

/// The words of types, events, roles and links, besides those of the statuses in the registries' facts.
const STANDARD_WORDS: &str = "about action allocation alternate application assignment available changed \
    csv database date delegation deletion direct early expiration geofeed html json last legacy locked not \
    of purpose rdap reallocation reassignment registration reinstantiation related reregistration reserved \
    set special text transfer unlocked update";
/// How far before a detail the word "abuse" is looked for, in bytes.
const ADVICE_DISTANCE: usize = 100;
/// The signs that set an address off from the name before it.
const SEPARATORS: [char; 5] = [',', ';', ':', '-', '('];

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_ascii_lowercase)
}

/// Returns whether a text has only words that registries use for statuses and types, as `ASSIGNED PA` does.
pub fn is_vocabulary(text: &str) -> bool {
    static VOCABULARY: LazyLock<HashSet<String>> = LazyLock::new(|| {
        let statuses = Registry::ALL.into_iter().flat_map(|registry| {
            let facts = registry.facts();
            let others = facts.final_statuses.iter().chain(facts.rdap_sub_delegations).copied();
            facts.levels.iter().map(|&(status, _)| status).chain(others)
        });
        statuses.chain([STANDARD_WORDS]).flat_map(words).collect()
    });
    words(text).all(|word| VOCABULARY.contains(&word))
}

/// Returns whether a detail is an e-mail address or number that its line gives for abuse reports.
pub fn is_abuse_advice(text: &str, found: &Found) -> bool {
    let before = &text.as_bytes()[found.span.start.saturating_sub(ADVICE_DISTANCE)..found.span.start];
    let line = before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    matches!(found.sort, Sort::Email | Sort::Number)
        && line.windows(5).any(|word| word.eq_ignore_ascii_case(b"abuse"))
}

/// Decides what a holder's name loses of the details that were `found` in it, and leaves those sorted.
///
/// Half a name could pass for another holder, so the spans are widened. An address that follows the name
/// goes with all after it, and any other address or name takes the whole text. `is_of_contact` says whether a
/// detail belongs to a contact of the record. A span may run on past the end of `name`.
pub fn judge_in_name(name: &str, found: &mut Vec<Found>, is_of_contact: &dyn Fn(u64) -> bool) {
    if found.is_empty() {
        return;
    }
    let (first, last) = (name.find(char::is_alphanumeric), name.rfind(char::is_alphanumeric));
    let is_company = is_business(name);
    found.retain_mut(|found| {
        if found.span.start >= name.len() {
            return true;
        }
        let before = name[..found.span.start].trim_end();
        let is_first = Some(found.span.start) <= first;
        let is_last = Some(found.span.end) > last;
        let follows_name = !is_first && (before.ends_with(SEPARATORS) || is_last);
        let (goes_for_anyone, start) = match found.sort {
            Sort::Email | Sort::Number => return true,
            Sort::Line if follows_name => {
                (found.is_unmistakable, before.trim_end_matches(SEPARATORS).trim_end().len())
            }
            Sort::Line => (found.is_unmistakable && !is_company, 0),
            Sort::Name => (found.reach == Reach::Always || (!is_first || is_last) && !is_company, 0),
        };
        found.span = start..found.span.end.max(name.len());
        goes_for_anyone || is_of_contact(found.fingerprint)
    });
    found.sort_unstable_by_key(|found| found.span.start);
}
