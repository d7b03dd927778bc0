//! Why a snapshot cannot be read, and what an operator can do about it.

use crate::snapshot::Location;

/// A failure to read a snapshot.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The store has no manifest.
    #[error("no snapshot is published: run `rdap-edge build`, then `rdap-edge publish`")]
    Empty,
    /// The manifest or a catalog states a format, given here, that this release does not know.
    #[error(
        "the snapshot has format {0}, which this release cannot read: \
         deploy the release of rdap-edge that built it, or build and publish it again with this one"
    )]
    UnknownFormat(u64),
    /// The generation does not have what a request needs. The text names that, as a noun phrase.
    #[error("the snapshot was built by an earlier release, and lacks {0}: rebuild it with `rdap-edge build`")]
    Lacks(String),
    /// The manifest does not parse, or fails its checksum.
    #[error("the manifest `current` is damaged: build and publish the snapshot again")]
    DamagedManifest,
    /// The store has no value under a name that the snapshot uses. In KV, the value may only be late.
    #[error("{0} is missing")]
    Missing(Location),
    /// A value was changed after it was written.
    #[error("{0} is damaged: its bytes do not have the hash that names it")]
    Damaged(Location),
    /// A value is as it was written, but it was written wrongly.
    #[error("{location} breaks the format, which requires {expected}: build the snapshot again")]
    Inconsistent {
        /// The block in which the fault showed.
        location: Location,
        /// What the format requires there, as a noun phrase.
        expected: &'static str,
    },
    /// The store itself failed, so nothing is known about the value.
    #[error("reading {key} failed: {cause}")]
    Store {
        /// The key that was being read.
        key: String,
        /// The message of the store's error.
        cause: String,
    },
}

impl Error {
    /// Reports that the value at a location is not the `expected` one.
    #[cold]
    pub fn inconsistent(location: Location, expected: &'static str) -> Error {
        Error::Inconsistent { location, expected }
    }

    /// Reports that the store failed to read a key.
    pub(in crate::snapshot) fn store(key: &str, cause: std::io::Error) -> Error {
        Error::Store { key: key.to_owned(), cause: cause.to_string() }
    }
}
