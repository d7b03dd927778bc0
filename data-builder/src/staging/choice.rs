//! Chooses among the editions of each source, so that the order of the inputs does not matter.
//!
//! - Of two dated editions of a statistics file or a list of AS names, only the newer is used.
//! - So it is for RPKI exports, but trust anchor by trust anchor: a new export of one RIR's payloads replaces
//!   only those in an older export of all five.
//! - BGP tables are merged, since each collector sees only a part of the Internet. But a table that is over a
//!   week older than the newest of its address family is left out. Its withdrawn routes would hide the
//!   current ones, and be judged by ROAs that were never meant for them.
//!
//! An undated edition cannot be compared with another, so it is always used, and replaces none. Editions of
//! one time are all used.

use std::collections::BTreeMap;
use std::sync::Arc;

use rdap_edge::response::format_time;
use rdap_edge::snapshot::{Scope, SourceKind};

use super::edition::{Edition, trust_anchor_scope};
use super::report::Report;

const DAY: i64 = 86_400;
/// How many days older than the newest table of its address family a BGP table may be.
const TABLE_DAYS: i64 = 7;
/// How many days apart a BGP table and the RPKI may be before the states of its routes are unreliable.
const TABLE_AND_RPKI_DAYS: i64 = 30;

/// What editions must have in common to replace one another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Series {
    kind: SourceKind,
    /// The name of the source. BGP tables have none here, as those of all collectors are compared.
    source: Option<String>,
    scope: Option<Scope>,
}

/// The newest edition of a [`Series`].
struct Newest {
    time: i64,
    file: Arc<str>,
}

/// Returns each series that an edition belongs to.
fn series_of(edition: &Edition) -> Vec<Series> {
    let kind = edition.source.kind;
    let series = |scope| Series {
        kind,
        source: (kind != SourceKind::BgpTable).then(|| edition.source.name.clone()),
        scope,
    };
    match edition.scopes.is_empty() {
        true => vec![series(None)],
        false => edition.scopes.iter().cloned().map(Some).map(series).collect(),
    }
}

/// Returns what is to be used of the editions, from the oldest to the newest, so that a newer row wins where
/// two RIRs list one range. The report names and counts all that is left out.
pub fn choose(mut editions: Vec<Edition>, report: &mut Report) -> Vec<Edition> {
    editions.sort_by_key(|edition| edition.time);
    let mut newest = BTreeMap::new();
    // An empty edition is more likely a failed export than a sign that everything is gone.
    for edition in editions.iter().filter(|edition| !edition.contents.is_empty()) {
        let Some(time) = edition.time else { continue };
        newest.extend(
            series_of(edition)
                .into_iter()
                .map(|series| (series, Newest { time, file: edition.file.clone() })),
        );
    }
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
            series.scope.iter().for_each(|scope| remove_scope(edition, scope));
        }
        let count_after = if is_used { edition.contents.count() } else { 0 };
        report.skipped.add("records of an older edition", (count_before - count_after) as u64);
        is_used
    });
    editions
}

fn remove_scope(edition: &mut Edition, scope: &Scope) {
    edition.scopes.remove(scope);
    edition.contents.announced.retain(|route| Scope::Family(route.pair.space()) != *scope);
    edition.contents.payloads.retain(|payload| trust_anchor_scope(&payload.trust_anchor) != *scope);
}

fn left_out(edition: &Edition, series: &Series, newer: &Newest) -> String {
    let what = match &series.scope {
        Some(family @ Scope::Family(_)) => format!("its {} routes are", family.member().1),
        Some(Scope::TrustAnchor(name)) => format!("its payloads of the trust anchor {name} are"),
        None => format!("its edition of {} is", edition.source.name),
    };
    let date = |time| format_time(time).unwrap_or_default();
    let own_date = edition.time.map(date).unwrap_or_default();
    format!(
        "{}: {what} left out as older: {own_date}, and {} is of {}",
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
