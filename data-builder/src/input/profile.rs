//! Describes what a download held, so that the next one can be compared with it.
//!
//! Some bad downloads are well formed: a list that was cut at the end of a line, last week's file, or another
//! file altogether. Only a comparison with the last good copy shows them.

use std::collections::BTreeSet;
use std::fmt;

use rdap_edge::response::format_time;
use serde::{Deserialize, Serialize};

/// A download may lose one record in this many. `publish` allows a snapshot to lose the same share.
const TOLERATED_LOSS: u64 = 10;
/// How many more records a download may lack than the good copy did, by the counts in their headers.
const HEADER_LEEWAY: u64 = 2;
/// How far ahead of the clock a file's date may be, in seconds, given that registries use local time.
const CLOCK_LEEWAY: i64 = 2 * 86_400;

/// What a build found in one download.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// The kinds of data in it, such as "ARIN statistics" or "IPv6 routes".
    pub contents: BTreeSet<String>,
    /// The number of its records that are not bad.
    pub records: u64,
    /// How many records it lacks, by the count in its header.
    pub missing: u64,
    /// The date of its newest source, in seconds since 1970.
    pub time: Option<i64>,
    /// How it ends, if its format is one of lines. Other formats show by themselves where they end.
    pub ending: Option<Ending>,
}

/// How a file of lines ends, from the least to the most sign that it is whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// The last line of data has no newline.
    InsideLine,
    /// The last line is data, and has its newline.
    AfterLine,
    /// The last line is a comment, such as `% End of dump`.
    AfterComment,
    /// The last line is the metadata that closes rpki-client's dump.
    AfterMetadata,
}

/// Why a download that could be read is probably bad.
#[derive(Debug, PartialEq)]
pub enum Doubt {
    /// It has none of the kinds of data that the good copy has.
    OtherData {
        /// A kind of data that the good copy has.
        expected: String,
    },
    /// It has far fewer records.
    Shrunk {
        /// The records of the good copy.
        from: u64,
        /// The records of the download.
        to: u64,
    },
    /// It has fewer records than the good copy, and this many fewer than its header declares.
    Short(u64),
    /// It is dated before the good copy. Both times are in seconds since 1970.
    Older {
        /// The date of the good copy.
        from: i64,
        /// The date of the download.
        to: i64,
    },
    /// It lacks the last newline or the closing comment that the good copy has.
    Cut,
    /// It is rpki-client's dump without all its lines, and the good copy is a whole one.
    PartialDump,
}

/// Returns whether a source's date has gone back in changing `from` one time `to` another. A date in the
/// future is the wrong one, and must not make every later file look old. Times are in seconds since 1970.
pub fn has_gone_back(from: i64, to: i64, now: i64) -> bool {
    to < from && from <= now.saturating_add(CLOCK_LEEWAY)
}

impl Profile {
    /// Compares a download with the `good` copy. `now` is in seconds since 1970.
    pub fn doubt(&self, good: &Profile, now: i64) -> Option<Doubt> {
        if good.records == 0 {
            return None;
        }
        if let Some(expected) = good.contents.first().filter(|_| good.contents.is_disjoint(&self.contents)) {
            return Some(Doubt::OtherData { expected: expected.clone() });
        }
        if good.ending == Some(Ending::AfterMetadata) && self.ending == Some(Ending::AfterLine) {
            return Some(Doubt::PartialDump);
        }
        if good.records.saturating_sub(self.records) > (good.records / TOLERATED_LOSS).max(1) {
            return Some(Doubt::Shrunk { from: good.records, to: self.records });
        }
        // The count in a whole file's header can be slightly off, so that alone does not show a cut.
        if self.records < good.records && self.missing > good.missing + HEADER_LEEWAY {
            return Some(Doubt::Short(self.missing));
        }
        if let (Some(from), Some(to)) = (good.time, self.time)
            && has_gone_back(from, to, now)
        {
            return Some(Doubt::Older { from, to });
        }
        self.ending.zip(good.ending).filter(|(own, good)| own < good).map(|_| Doubt::Cut)
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let date = |time: &i64| format_time(*time).unwrap_or_default();
        match self {
            Doubt::OtherData { expected } => {
                write!(out, "it has another kind of data than the last good copy, which has {expected}")
            }
            Doubt::Shrunk { from, to } => {
                write!(out, "it has {to} records, and the last good copy has {from}")
            }
            Doubt::Short(missing) => {
                write!(
                    out,
                    "it seems truncated, since it has {missing} records fewer than its header declares"
                )
            }
            Doubt::Older { from, to } => {
                write!(out, "it is dated {}, and the last good copy is dated {}", date(to), date(from))
            }
            Doubt::PartialDump => {
                out.write_str("it is a truncated dump, and the last good copy is a whole one")
            }
            Doubt::Cut => out.write_str(
                "it seems truncated, since it lacks the last newline or comment that the last good copy has",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(records: u64, time: i64) -> Profile {
        Profile {
            contents: ["AS names".to_owned()].into(),
            records,
            missing: 0,
            time: Some(time),
            ending: None,
        }
    }

    #[test]
    fn a_download_may_lose_a_tenth_or_one_record() {
        let doubt = |from, to| profile(to, 0).doubt(&profile(from, 0), 0);
        assert_eq!([doubt(100, 90), doubt(3, 2), doubt(100, 500)], [None, None, None]);
        assert_eq!(doubt(100, 89), Some(Doubt::Shrunk { from: 100, to: 89 }));
    }

    #[test]
    fn a_good_copy_that_is_dated_in_the_future_does_not_make_a_download_old() {
        let (download, good) = (profile(1, 5), profile(1, 1_000_000));
        assert_eq!(download.doubt(&good, 1_000_000), Some(Doubt::Older { from: 1_000_000, to: 5 }));
        assert_eq!(download.doubt(&good, 10), None);
    }
}
