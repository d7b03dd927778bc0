//! Makes a new handle for an object whose own is taken.

use rdap_edge::record::Record;
use rdap_edge::text::{clip, fold};

use crate::staging::Report;

/// The suffix of a maintainer whose name is also the handle of a contact in its source.
pub const MAINTAINER_SUFFIX: &str = "MNTNER";

/// Returns `HANDLE-SUFFIX`, with the suffix reduced to its first word in upper case. The suffix is most
/// often the name of a source: `RIPE statistics` gives `-RIPE`.
pub fn with_suffix(handle: &str, suffix: &str) -> String {
    let word = suffix.split(' ').next().unwrap_or_default().to_ascii_uppercase();
    format!("{handle}-{}", clip(&word.replace(|c: char| !c.is_ascii_alphanumeric(), "-"), 32))
}

/// Gives a record the first free handle of `wanted`, `wanted-2`, `wanted-3` and so on, and reports the
/// change. `claim` gets a folded handle, and must reserve it and return true if it is free.
pub fn rename(record: &mut Record, wanted: &str, report: &mut Report, mut claim: impl FnMut(String) -> bool) {
    let numbered = (2..).map(|number| format!("{wanted}-{number}"));
    let handle = std::iter::once(wanted.to_owned())
        .chain(numbered)
        .find(|handle| claim(fold(handle)))
        .unwrap_or_default();
    report.renamed.add(format_args!(
        "{} {} of {} is now {handle}",
        record.class().name(),
        record.handle(),
        record.source
    ));
    record.set_handle(handle);
}
