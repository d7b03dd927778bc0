//! `current`: the one value that changes. It names the live generation and those kept behind it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use crate::snapshot::{BlockId, Catalog, Error, Format, Location, Store, decompress_block};

pub const MANIFEST_KEY: &str = "current";
/// In Base64, a larger catalog would take the manifest near the limit of 1 MiB for a value.
const MAX_CARRIED_BYTES: usize = 700 << 10;

/// A generation is named by its catalog's block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    /// That of the live generation.
    pub format: Format,
    pub generation: BlockId,
    /// Newest first, of any format.
    pub previous: Vec<BlockId>,
    /// Every other generation was withdrawn, so not even one that a server still knows may stand in.
    pub is_alone: bool,
    /// Empty, or a copy of the live catalog in Base64, which spares a fresh isolate one wait.
    carried: String,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    generation: String,
    previous: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    alone: bool,
    /// Without it, one flipped bit would look like a generation that has not arrived yet.
    check: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    catalog: String,
}

/// All that a manifest of any format is sure to have.
#[derive(Deserialize)]
struct Versioned {
    format: u64,
}

impl Manifest {
    /// The manifest of a format-1 generation is the very one that its own release wrote, so that
    /// after a rollback that release can be deployed again.
    pub fn new(
        generation: BlockId,
        compressed_catalog: &[u8],
        previous: Vec<BlockId>,
    ) -> Result<Manifest, Error> {
        let format = decode_compressed(generation, compressed_catalog)?.format;
        let is_carried = format > Format::One && compressed_catalog.len() <= MAX_CARRIED_BYTES;
        let carried = if is_carried { STANDARD.encode(compressed_catalog) } else { String::new() };
        Ok(Manifest { format, generation, previous, is_alone: false, carried })
    }

    pub fn alone(self) -> Manifest {
        Manifest { previous: Vec::new(), is_alone: true, ..self }
    }

    /// The live generation, then the previous ones.
    pub fn generations(&self) -> impl Iterator<Item = BlockId> {
        std::iter::once(self.generation).chain(self.previous.iter().copied())
    }

    /// The live catalog, if the manifest has a sound copy. It can always be read as a block.
    pub fn carried_catalog(&self) -> Option<Catalog> {
        decode_compressed(self.generation, &STANDARD.decode(&self.carried).ok()?).ok()
    }

    fn check(&self) -> String {
        let names: String = self.generations().map(|id| id.to_string()).collect();
        let hash = blake3::Hasher::new().update(names.as_bytes()).update(self.carried.as_bytes()).finalize();
        hex::encode(&hash.as_bytes()[..8])
    }

    pub fn encode(&self) -> Vec<u8> {
        let stored = Stored {
            format: self.format.number(),
            generation: self.generation.to_string(),
            previous: self.previous.iter().map(BlockId::to_string).collect(),
            alone: self.is_alone,
            check: self.check(),
            catalog: self.carried.clone(),
        };
        serde_json::to_vec(&stored).unwrap_or_default()
    }

    pub async fn fetch(store: &impl Store) -> Result<Manifest, Error> {
        let read = store.get(MANIFEST_KEY).await.map_err(|cause| Error::store(MANIFEST_KEY, cause));
        Manifest::decode(&read?.ok_or(Error::Empty)?)
    }

    pub fn decode(bytes: &[u8]) -> Result<Manifest, Error> {
        let Versioned { format } = serde_json::from_slice(bytes).map_err(|_| Error::DamagedManifest)?;
        let format = Format::numbered(format).ok_or(Error::UnknownFormat(format))?;
        let checked = |stored: Stored| {
            let generation = BlockId::from_key(&stored.generation)?;
            let previous = stored.previous.iter().map(|key| BlockId::from_key(key)).collect::<Option<_>>()?;
            let manifest =
                Manifest { format, generation, previous, is_alone: stored.alone, carried: stored.catalog };
            (manifest.check() == stored.check).then_some(manifest)
        };
        serde_json::from_slice(bytes).ok().and_then(checked).ok_or(Error::DamagedManifest)
    }
}

fn decode_compressed(generation: BlockId, compressed_catalog: &[u8]) -> Result<Catalog, Error> {
    Catalog::decode(generation, &decompress_block(&Location::Catalog(generation), compressed_catalog)?)
}
