//! Chooses among the editions of each source by their dates, rather than by the order of the inputs.
//!
//! - Of two dated editions of a statistics file or a list of AS names, only the newer is used.
//! - So it is for RPKI exports, but trust anchor by trust anchor: a new export of one RIR's payloads replaces
//!   only those in an older export of all five. An export that names no trust anchor is replaced by a newer one
//!   like it, or by one of all five.
//! - BGP tables are merged, since each collector sees only a part of the Internet. But a table that is over a
//!   week older than the newest of its address family is left out. Its withdrawn routes would hide the
//!   current ones, and be judged by ROAs that were never meant for them.
//!
//! An undated edition cannot be compared with another, so it is always used, and replaces none. Editions of
//! one time are all used.

use std::collections::BTreeMap;
use std::sync::Arc;

use rdap_edge::record::UndelegatedReason;
use rdap_edge::response::format_time;
use rdap_edge::snapshot::{Scope, SourceKind};

use super::edition::{Edition, trust_anchor_scope};
use super::report::Report;
use crate::registry::Registry;

/// The seconds in a day.
pub const DAY: i64 = 86_400;
/// How many days older than the newest table of its address family a BGP table may be.
const TABLE_DAYS: i64 = 7;
/// How many days apart a BGP table and the RPKI may be before the states of its routes are unreliable.
const TABLE_AND_RPKI_DAYS: i64 = 30;

/// What editions must have in common to replace one another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Series {
    /// The statistics file or the list of AS names with this source's name.
    Named(String),
    /// The routes of one address family, from any collector, or the payloads of one trust anchor.
    Scoped(Scope),
    /// The exports of ROAs that name no trust anchor. Those whose files are named after different RIRs are
    /// most likely of different trust anchors.
    UnscopedRoas(Option<Registry>),
    /// The RPKI exports that have no ROAs.
    WithoutRoas,
}

/// The newest edition of a [`Series`].
#[derive(Clone)]
struct Newest {
    time: i64,
    file: Arc<str>,
    has_holders: bool,
}

/// Returns each series that an edition belongs to.
fn series_of(edition: &Edition) -> Vec<Series> {
    if !edition.scopes.is_empty() {
        return edition.scopes.iter().cloned().map(Series::Scoped).collect();
    }
    vec![match edition.source.kind {
        SourceKind::Rpki if edition.contents.has_roas() => Series::UnscopedRoas(edition.named_after),
        SourceKind::Rpki => Series::WithoutRoas,
        _ => Series::Named(edition.source.name.clone()),
    }]
}

/// Finds the newest dated edition of each series, among editions that are sorted by time.
fn newest_of_each(editions: &[Edition]) -> BTreeMap<Series, Newest> {
    let mut newest = BTreeMap::new();
    // An empty edition is more likely a failed export than a sign that everything is gone.
    for edition in editions.iter().filter(|edition| !edition.contents.is_empty()) {
        let Some(time) = edition.time else { continue };
        let mut replaced = series_of(edition);
        if Registry::ALL.iter().all(|registry| edition.scopes.contains(&trust_anchor_scope(registry.name())))
        {
            replaced.extend(Registry::ALL.map(Some).into_iter().chain([None]).map(Series::UnscopedRoas));
        }
        let this = Newest { time, file: edition.file.clone(), has_holders: edition.contents.has_holders() };
        newest.extend(replaced.into_iter().map(|series| (series, this.clone())));
    }
    newest
}

/// Returns what is to be used of the editions, from the oldest to the newest, so that a newer row wins where
/// two RIRs list one range. The report names and counts all that is left out.
pub fn choose(mut editions: Vec<Edition>, report: &mut Report) -> Vec<Edition> {
    // The RIRs' files are often of one day. Their names then decide, so that the order of the inputs does not.
    editions.sort_by_cached_key(|edition| edition.time.map(|time| (time, edition.source.name.clone())));
    let newest = newest_of_each(&editions);
    editions.retain_mut(|edition| {
        let Some(time) = edition.time else { return true };
        let leeway = if edition.source.kind == SourceKind::BgpTable { TABLE_DAYS * DAY } else { 0 };
        let all = series_of(edition);
        let is_outdated = |newest: &&Newest| newest.time.saturating_sub(time) > leeway;
        let outdated: Vec<_> =
            all.iter().filter_map(|series| Some((series, newest.get(series).filter(is_outdated)?))).collect();
        let count_before = edition.contents.count();
        let is_used = outdated.len() < all.len();
        for (series, newer) in outdated {
            report.warnings.add(left_out(edition, series, newer));
            if let Series::Scoped(scope) = series {
                remove_scope(edition, scope);
            }
        }
        let count_after = if is_used { edition.contents.count() } else { 0 };
        report.skipped.add("records of an older edition", (count_before - count_after) as u64);
        is_used
    });
    remove_freed_rows(&mut editions, report);
    editions
}

/// Removes each row whose very range a newer file, which is then another registry's, lists as free. A free
/// range is no record, and so would not replace the row when the records are merged.
fn remove_freed_rows(editions: &mut [Edition], report: &mut Report) {
    let mut free_since = foldhash::HashMap::default();
    for Edition { time, contents, .. } in editions.iter_mut().rev().filter(|edition| edition.time.is_some()) {
        let before = contents.rows.len();
        contents.rows.retain(|(_, row)| {
            row.range().and_then(|range| free_since.get(&range)).is_none_or(|&since| since <= *time)
        });
        report.skipped.add(
            "statistics rows whose range a newer file lists as free",
            (before - contents.rows.len()) as u64,
        );
        for listed in
            contents.undelegated.iter().filter(|listed| listed.reason == UndelegatedReason::Unallocated)
        {
            free_since.entry(listed.range).or_insert(*time);
        }
    }
}

fn remove_scope(edition: &mut Edition, scope: &Scope) {
    edition.scopes.remove(scope);
    edition.contents.announced.retain(|route| Scope::Family(route.pair.space()) != *scope);
    edition.contents.payloads.retain(|payload| trust_anchor_scope(&payload.trust_anchor) != *scope);
    edition.contents.rpki_objects.retain(|object| trust_anchor_scope(&object.trust_anchor) != *scope);
}

fn left_out(edition: &Edition, series: &Series, newer: &Newest) -> String {
    let what = match series {
        Series::Scoped(family @ Scope::Family(_)) => format!("its {} routes are", family.member().1),
        Series::Scoped(Scope::TrustAnchor(name)) => format!("its payloads of the trust anchor {name} are"),
        _ => format!("its edition of {} is", edition.source.name),
    };
    let date = |time| format_time(time).unwrap_or_default();
    let loses_holders = edition.contents.has_holders() && !newer.has_holders;
    let loss =
        if loses_holders { ". That file has no opaque ids, so its networks have no holders" } else { "" };
    let own_date = edition.time.map(date).unwrap_or_default();
    format!(
        "{}: {what} left out as older: {own_date}, and {} is of {}{loss}",
        edition.file,
        newer.file,
        date(newer.time)
    )
}

/// Warns of each BGP table whose date is far from that of the RPKI, which is at `rpki_time`.
pub fn warn_of_distant_tables(editions: &[Edition], rpki_time: i64, report: &mut Report) {
    for table in editions.iter().filter(|edition| edition.source.kind == SourceKind::BgpTable) {
        let Some(seconds) = table.time.map(|time| time.abs_diff(rpki_time)) else { continue };
        if seconds > (TABLE_AND_RPKI_DAYS * DAY) as u64 {
            report.warnings.add(format_args!(
                "{}: this BGP table and the RPKI data are {} days apart, so the RPKI states of its routes are unreliable",
                table.file,
                seconds / DAY as u64
            ));
        }
    }
}
