//! Decides whether the default snapshot is old enough for a warning.
//!
//! The time of the last build shows a schedule that has stopped, and the dates of the sources show builds
//! that go on with old data. Ages are counted in whole days, so that a weekly update causes no warning.

use std::path::Path;

use jiff::Timestamp;
use rdap_edge::snapshot::{Catalog, MANIFEST_KEY};

/// The greatest age of the last build, and of the newest source, that causes no warning.
const FRESH_DAYS: i64 = 7;
/// The greatest age of any other source that causes no warning. One registry may pause for some days, and
/// the user can do nothing about that.
const SOURCE_DAYS: i64 = 30;

/// Returns the warning for the snapshot in `path`, or `None` if it is recent.
pub fn warning(path: &Path, catalog: &Catalog) -> Option<String> {
    let now = Timestamp::now().as_second();
    let days_since = |time: i64| now.saturating_sub(time) / 86_400;
    // Every build writes the manifest, even if nothing has changed.
    let built = path.join(MANIFEST_KEY).metadata().and_then(|metadata| metadata.modified()).ok();
    let built = built.and_then(|time| Timestamp::try_from(time).ok());
    if let Some(days) = built.map(|time| days_since(time.as_second())).filter(|&days| days > FRESH_DAYS) {
        return Some(format!("warning: the snapshot is {days} days old. Run `rdap-edge update`."));
    }
    // IANA's registries change rarely, and are not out of date for being old.
    let sources = catalog.sources.iter().filter(|source| !source.is_ianas());
    let ages = sources.filter_map(|source| Some((days_since(source.time?), &source.name)));
    let ((newest, _), (oldest, name)) = (ages.clone().min()?, ages.max()?);
    (newest > FRESH_DAYS || oldest > SOURCE_DAYS).then(|| {
        format!(
            "warning: the snapshot's source '{name}' is {oldest} days old. Run `rdap-edge update`, and if \
             this warning stays, check the dates that `rdap-edge inspect` lists."
        )
    })
}
