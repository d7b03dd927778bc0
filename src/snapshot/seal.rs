//! The envelope of every stored value but the manifest: compressed, and named by its hash.
//!
//! A sealed value is a codec byte, the raw length as a little-endian `u32`, and a DEFLATE stream.
//! Its name is the first 128 bits of its BLAKE3 hash. Registrants write some of these bytes, so
//! the hash must resist crafted collisions. `docs/performance.md` compares the alternatives.

use std::cell::RefCell;
use std::fmt;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use serde::{Deserialize, Serialize};

use super::{Error, Store};

const DEFLATE: u8 = 1;
/// Compressing is the largest single cost of a build, and higher levels save little.
const LEVEL: u32 = 2;
/// Bounds what one value may cost in memory. The builder's limits keep blocks below it.
pub(super) const MAX_RAW_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BlockId([u8; 16]);

impl BlockId {
    /// What every block's key starts with.
    pub const PREFIX: &str = "b-";

    pub fn of(sealed: &[u8]) -> BlockId {
        let mut id = [0; 16];
        id.copy_from_slice(&blake3::hash(sealed).as_bytes()[..16]);
        BlockId(id)
    }

    /// Reads, checks and decompresses the value of this name.
    pub async fn fetch(self, store: &impl Store) -> Result<Vec<u8>, Error> {
        let key = self.to_string();
        let read = store.get(&key).await.map_err(|cause| Error::store(&key, cause));
        unseal(self, &read?.ok_or(Error::Missing(self))?)
    }

    /// `None` for every key that is not exactly a block's, so foreign keys are never taken for one.
    pub fn from_key(key: &str) -> Option<BlockId> {
        let mut id = [0; 16];
        hex::decode_to_slice(key.strip_prefix(BlockId::PREFIX)?, &mut id).ok()?;
        Some(BlockId(id)).filter(|id| id.to_string() == key)
    }
}

/// The block's key in a store.
impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", BlockId::PREFIX, hex::encode(self.0))
    }
}

thread_local! {
    // Setting up a codec costs about as much as running it on one block.
    static DEFLATER: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(LEVEL), false));
    static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
}

pub fn seal(raw: &[u8]) -> std::io::Result<(BlockId, Vec<u8>)> {
    if raw.len() > MAX_RAW_BYTES {
        return Err(std::io::Error::other(format!("a block of {} bytes is over the limit", raw.len())));
    }
    // Room for DEFLATE's worst case, so that one call finishes.
    let mut sealed = Vec::with_capacity(raw.len() + raw.len() / 4 + 128);
    sealed.push(DEFLATE);
    sealed.extend_from_slice(&(raw.len() as u32).to_le_bytes());
    let status = DEFLATER.with_borrow_mut(|deflater| {
        deflater.reset();
        deflater.compress_vec(raw, &mut sealed, FlushCompress::Finish)
    })?;
    match status {
        Status::StreamEnd => Ok((BlockId::of(&sealed), sealed)),
        _ => Err(std::io::Error::other("compression did not finish")),
    }
}

/// Checks a value against its name, and decompresses it.
pub fn unseal(id: BlockId, sealed: &[u8]) -> Result<Vec<u8>, Error> {
    if BlockId::of(sealed) != id {
        return Err(Error::Damaged(id));
    }
    inflate(sealed).ok_or(Error::Inconsistent)
}

fn inflate(sealed: &[u8]) -> Option<Vec<u8>> {
    let (length, stream) = sealed.strip_prefix(&[DEFLATE])?.split_first_chunk()?;
    let length = Some(u32::from_le_bytes(*length) as usize).filter(|&length| length <= MAX_RAW_BYTES)?;
    let mut raw = Vec::with_capacity(length);
    let status = INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        inflater.decompress_vec(stream, &mut raw, FlushDecompress::Finish)
    });
    (status.ok()? == Status::StreamEnd && raw.len() == length).then_some(raw)
}
