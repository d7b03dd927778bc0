//! `current`: the one value that changes. It names the live generation and those kept behind it.

use serde::{Deserialize, Serialize};

use super::{BlockId, Error, Store};

/// The version of everything in this module and in [`crate::record`].
pub const FORMAT: u64 = 1;
pub const MANIFEST_KEY: &str = "current";

/// A generation is named by its catalog's block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    pub generation: BlockId,
    /// Newest first.
    pub previous: Vec<BlockId>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    generation: String,
    previous: Vec<String>,
    /// Without it, one flipped bit would look like a generation that has not arrived yet.
    check: String,
}

/// All that a manifest of any format is sure to have.
#[derive(Deserialize)]
struct Versioned {
    format: u64,
}

impl Manifest {
    /// The live generation, then the previous ones.
    pub fn generations(&self) -> impl Iterator<Item = BlockId> {
        std::iter::once(self.generation).chain(self.previous.iter().copied())
    }

    fn check(&self) -> String {
        let names: String = self.generations().map(|id| id.to_string()).collect();
        hex::encode(&blake3::hash(names.as_bytes()).as_bytes()[..8])
    }

    pub fn encode(&self) -> Vec<u8> {
        let stored = Stored {
            format: FORMAT,
            generation: self.generation.to_string(),
            previous: self.previous.iter().map(BlockId::to_string).collect(),
            check: self.check(),
        };
        serde_json::to_vec(&stored).unwrap_or_default()
    }

    pub async fn fetch(store: &impl Store) -> Result<Manifest, Error> {
        let read = store.get(MANIFEST_KEY).await.map_err(|cause| Error::store(MANIFEST_KEY, cause));
        Manifest::decode(&read?.ok_or(Error::Empty)?)
    }

    pub fn decode(bytes: &[u8]) -> Result<Manifest, Error> {
        let Versioned { format } = serde_json::from_slice(bytes).map_err(|_| Error::DamagedManifest)?;
        if format != FORMAT {
            return Err(Error::UnknownFormat(format));
        }
        let checked = |stored: Stored| {
            let previous = stored.previous.iter().map(|key| BlockId::from_key(key)).collect::<Option<_>>()?;
            let manifest = Manifest { generation: BlockId::from_key(&stored.generation)?, previous };
            (manifest.check() == stored.check).then_some(manifest)
        };
        serde_json::from_slice(bytes).ok().and_then(checked).ok_or(Error::DamagedManifest)
    }
}
