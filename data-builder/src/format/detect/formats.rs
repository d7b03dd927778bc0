//! The list of all formats, and what detection can say about a stream.

use crate::format::reader::{Format, Reader};
use crate::format::{arin, bootstrap, iana, rdap, routing, rpki, rpsl, statistics};

/// A format, and the word for it in a configuration. Formats of the same data may share a word.
struct Listed {
    key: &'static str,
    format: Format,
}

/// Every format. Where several of one syntax recognise the same content, the first in this list reads it.
const FORMATS: &[Listed] = &[
    Listed { key: "statistics", format: statistics::FORMAT },
    Listed { key: "rpki-export", format: rpki::csv::FORMAT },
    Listed { key: "arin", format: arin::text::FORMAT },
    Listed { key: "arin", format: arin::xml::FORMAT },
    Listed { key: "rpsl", format: rpsl::text::FORMAT },
    Listed { key: "nrtm", format: rpsl::nrtm::FORMAT },
    Listed { key: "rdap", format: rdap::bulk::FORMAT },
    Listed { key: "rdap", format: rdap::answer::FORMAT },
    Listed { key: "iana", format: iana::FORMAT },
    Listed { key: "bootstrap", format: bootstrap::FORMAT },
    Listed { key: "rpki-objects", format: rpki::signed::FORMAT },
    Listed { key: "rrdp", format: rpki::rrdp::FORMAT },
    Listed { key: "rpki-dump", format: rpki::dump::FORMAT },
    Listed { key: "rpki-metadata", format: rpki::metadata::FORMAT },
    Listed { key: "rpki-export", format: rpki::export::FORMAT },
    Listed { key: "ris", format: routing::ris::FORMAT },
    Listed { key: "pyasn", format: routing::pyasn::FORMAT },
    Listed { key: "pfx2as", format: routing::pfx2as::FORMAT },
    Listed { key: "bgp-tools", format: routing::bgp_tools::FORMAT },
    Listed { key: "as-names", format: routing::organisations::FORMAT },
    Listed { key: "as-names", format: routing::names::FORMAT },
    Listed { key: "routes", format: routing::export::FORMAT },
];

/// What became of a stream that caused no error.
pub enum Outcome {
    /// A reader recognised the stream, and has read it.
    Read,
    /// The stream has nothing but white space, or an empty JSON array.
    Empty,
    /// The stream has content that no reader recognises.
    Unrecognised,
}

/// The formats that an input may have: all of them, or those that the user has named.
#[derive(Clone, Copy)]
pub struct Formats {
    key: Option<&'static str>,
}

impl Formats {
    /// Every format.
    pub const ALL: Formats = Formats { key: None };

    /// Finds the formats that a configuration calls `key`.
    pub fn with_key(key: &str) -> Option<Formats> {
        FORMATS.iter().find(|listed| listed.key == key).map(|listed| Formats { key: Some(listed.key) })
    }

    /// Returns every word that a configuration may name a format by.
    pub fn keys() -> Vec<&'static str> {
        distinct(FORMATS.iter().map(|listed| listed.key))
    }

    /// Returns the formats, in the order of [`FORMATS`].
    pub(super) fn iter(self) -> impl Iterator<Item = &'static Format> {
        let named = FORMATS.iter().filter(move |listed| self.key.is_none_or(|key| key == listed.key));
        named.map(|listed| &listed.format)
    }

    /// Returns the reader of each format.
    pub(super) fn readers(self) -> impl Iterator<Item = &'static Reader> {
        self.iter().map(|format| &format.reader)
    }

    /// Returns the part of a message that lists the formats: "expected A, B or C".
    pub fn expected(self) -> String {
        let mut names = distinct(self.iter().map(|format| format.name));
        let last = names.pop().unwrap_or_default();
        if names.is_empty() {
            format!("expected {last}")
        } else {
            format!("expected {} or {last}", names.join(", "))
        }
    }
}

fn distinct(words: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    let mut seen = std::collections::BTreeSet::new();
    words.filter(|word| seen.insert(*word)).collect()
}

/// Returns the error for a file that fits two formats.
pub fn ambiguous(one: &Format, other: &Format) -> anyhow::Error {
    anyhow::anyhow!("the file could be {} or {}: give each format a file of its own", one.name, other.name)
}
