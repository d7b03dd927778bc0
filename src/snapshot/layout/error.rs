//! Why a snapshot cannot be read, and what an operator can do about it.

use crate::snapshot::BlockId;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("no snapshot is published: run `rdap-edge build`, then `rdap-edge publish`")]
    Empty,
    #[error(
        "the snapshot has format {0}, which this release cannot read: \
         deploy the release of rdap-edge that built it, or build and publish it again with this one"
    )]
    UnknownFormat(u64),
    #[error("the snapshot was built by an earlier release, and lacks {0}: rebuild it with `rdap-edge build`")]
    Lacks(String),
    #[error("the manifest `current` is damaged: build and publish the snapshot again")]
    DamagedManifest,
    #[error("block {0} is missing")]
    Missing(BlockId),
    #[error("block {0} is damaged")]
    Damaged(BlockId),
    #[error("a block matches its name but breaks the format: build the snapshot again")]
    Inconsistent,
    #[error("reading {key} failed: {cause}")]
    Store { key: String, cause: String },
}

impl Error {
    pub(in crate::snapshot) fn store(key: &str, cause: std::io::Error) -> Error {
        Error::Store { key: key.to_owned(), cause: cause.to_string() }
    }
}
