//! The manifest, which is the only value of a snapshot that changes.
//!
//! It is a JSON object that names the live generation and the previous ones. Every other value is named
//! by its content, so writing the manifest is what switches a mirror to a new generation.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use crate::snapshot::{BlockId, Catalog, Error, Format, Location, Store, decompress_block};

/// The key under which a store holds the manifest.
pub const MANIFEST_KEY: &str = "current";
/// The largest compressed catalog that a manifest embeds. In Base64, a larger one would take the manifest
/// near the limit of 1 MiB for a value.
const MAX_EMBEDDED_BYTES: usize = 700 << 10;

/// The list of a snapshot's generations. Each is named by the [`BlockId`] of its catalog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    /// The format of the live generation.
    pub format: Format,
    /// The live generation.
    pub generation: BlockId,
    /// The older generations that are kept, newest first. They may have any format.
    pub previous: Vec<BlockId>,
    /// Whether every other generation was withdrawn. A server must then not fall back to any, not even to
    /// one that it still remembers.
    pub is_alone: bool,
    /// A copy of the compressed live catalog in Base64, which saves a fresh isolate one round trip. As in
    /// the stored form, it is empty if there is no copy.
    embedded_catalog: String,
}

/// The JSON form of a manifest.
#[derive(Serialize, Deserialize)]
struct StoredManifest {
    format: u64,
    generation: String,
    previous: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    alone: bool,
    /// A checksum. Without it, one flipped bit would look like a generation that has not arrived yet.
    check: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    catalog: String,
}

/// The one member that a manifest of any format is sure to have.
#[derive(Deserialize)]
struct Versioned {
    format: u64,
}

impl Manifest {
    /// Makes the manifest for a generation, given its catalog as it is stored.
    ///
    /// For a generation of format 1, the result is exactly what the release of format 1 wrote, so that
    /// the older release can be deployed again after a rollback.
    pub fn new(
        generation: BlockId,
        compressed_catalog: &[u8],
        previous: Vec<BlockId>,
    ) -> Result<Manifest, Error> {
        let format = decode_compressed(generation, compressed_catalog)?.format;
        let is_embedded = format > Format::One && compressed_catalog.len() <= MAX_EMBEDDED_BYTES;
        let embedded_catalog = if is_embedded { STANDARD.encode(compressed_catalog) } else { String::new() };
        Ok(Manifest { format, generation, previous, is_alone: false, embedded_catalog })
    }

    /// Returns this manifest with every generation but the live one withdrawn.
    pub fn alone(self) -> Manifest {
        Manifest { previous: Vec::new(), is_alone: true, ..self }
    }

    /// Returns the live generation, and then the previous ones.
    pub fn generations(&self) -> impl Iterator<Item = BlockId> {
        std::iter::once(self.generation).chain(self.previous.iter().copied())
    }

    /// Decodes the manifest's copy of the live catalog. Returns `None` if there is no sound copy, in
    /// which case [`Catalog::fetch`] can still read the catalog from the store.
    pub fn embedded_catalog(&self) -> Option<Catalog> {
        decode_compressed(self.generation, &STANDARD.decode(&self.embedded_catalog).ok()?).ok()
    }

    fn check(&self) -> String {
        let names: String = self.generations().map(|id| id.to_string()).collect();
        let hash = blake3::Hasher::new()
            .update(names.as_bytes())
            .update(self.embedded_catalog.as_bytes())
            .finalize();
        hex::encode(&hash.as_bytes()[..8])
    }

    /// Returns the JSON to store under [`MANIFEST_KEY`].
    pub fn encode(&self) -> Vec<u8> {
        let stored = StoredManifest {
            format: self.format.number(),
            generation: self.generation.to_string(),
            previous: self.previous.iter().map(BlockId::to_string).collect(),
            alone: self.is_alone,
            check: self.check(),
            catalog: self.embedded_catalog.clone(),
        };
        serde_json::to_vec(&stored).unwrap_or_default()
    }

    /// Reads and decodes the manifest of a store.
    pub async fn fetch(store: &impl Store) -> Result<Manifest, Error> {
        let read = store.get(MANIFEST_KEY).await.map_err(|cause| Error::store(MANIFEST_KEY, cause));
        Manifest::decode(&read?.ok_or(Error::Empty)?)
    }

    /// Parses a manifest and verifies its checksum. The format is checked first, so that the manifest of
    /// a later release is not reported as damaged.
    pub fn decode(bytes: &[u8]) -> Result<Manifest, Error> {
        let Versioned { format } = serde_json::from_slice(bytes).map_err(|_| Error::DamagedManifest)?;
        let format = Format::numbered(format).ok_or(Error::UnknownFormat(format))?;
        let checked = |stored: StoredManifest| {
            let generation = BlockId::from_key(&stored.generation)?;
            let previous = stored.previous.iter().map(|key| BlockId::from_key(key)).collect::<Option<_>>()?;
            let manifest = Manifest {
                format,
                generation,
                previous,
                is_alone: stored.alone,
                embedded_catalog: stored.catalog,
            };
            (manifest.check() == stored.check).then_some(manifest)
        };
        serde_json::from_slice(bytes).ok().and_then(checked).ok_or(Error::DamagedManifest)
    }
}

fn decode_compressed(generation: BlockId, compressed_catalog: &[u8]) -> Result<Catalog, Error> {
    Catalog::decode(generation, &decompress_block(&Location::Catalog(generation), compressed_catalog)?)
}
