//! Finds the signs that a snapshot was built from worse data than the live one: it is much smaller, or one
//! of its sources is older. `--force` overrides both.

use anyhow::{Result, bail};
use rdap_edge::record::Class;
use rdap_edge::response::format_time;
use rdap_edge::snapshot::{Catalog, Source};

use crate::input::has_gone_back;

/// Fails if `new` is a step back from `live`. `now` is in seconds since 1970.
pub(super) fn check(live: &Catalog, new: &Catalog, now: i64) -> Result<()> {
    check_losses(live, new)?;
    let pairs = live.sources.iter().filter_map(|live| Some((live, new.source(&live.name)?)));
    let older: Vec<String> = pairs.flat_map(|(live, new)| gone_back(live, new, now)).collect();
    if !older.is_empty() {
        bail!("a source has gone back in time: {}. Check the sources, or pass --force", older.join(", "));
    }
    Ok(())
}

/// Fails if a count of objects, routes or AS names fell by more than a tenth. That is how a download that
/// failed quietly shows.
fn check_losses(live: &Catalog, new: &Catalog) -> Result<()> {
    let counts = |catalog: &Catalog| {
        Class::ALL
            .map(|class| (class.name(), catalog.count(class)))
            .into_iter()
            .chain(catalog.routing.by_kind())
    };
    let losses = counts(live)
        .zip(counts(new))
        .filter(|&((_, had), (_, has))| had.saturating_sub(has).saturating_mul(10) > had)
        .map(|((name, had), (_, has))| format!("{name} from {had} to {has}"));
    match losses.collect::<Vec<_>>().join(", ") {
        losses if losses.is_empty() => Ok(()),
        losses => bail!(
            "the snapshot lost more than a tenth of a class: {losses}. Check the sources, or pass --force"
        ),
    }
}

/// Describes each part of a source that is older than in the live generation.
///
/// A source has the date of its oldest part. So parts are compared one by one where both have them, which
/// lets a part be added, and keeps an old part from hiding a step back in another.
fn gone_back(live: &Source, new: &Source, now: i64) -> Vec<String> {
    let describe = |name: &str, was: Option<i64>, is: Option<i64>| {
        let (was, is) = was.zip(is).filter(|&(was, is)| has_gone_back(was, is, now))?;
        Some(format!("{name} from {} to {}", format_time(was)?, format_time(is)?))
    };
    if live.parts.is_empty() || new.parts.is_empty() {
        return describe(&live.name, live.time, new.time).into_iter().collect();
    }
    let older_parts = live.parts.iter().filter_map(|was| {
        let is = new.parts.iter().find(|part| part.scope == was.scope)?;
        let (_, scope) = was.scope.member();
        describe(&format!("{} ({scope})", live.name), was.time, is.time)
    });
    older_parts.collect()
}
