//! The envelope of every stored value but the manifest: it is compressed, and named by its hash.
//!
//! A stored value is a codec byte, the raw length as a little-endian `u32`, and a DEFLATE stream.
//! `docs/performance.md` compares other codecs and hashes.

use std::cell::RefCell;
use std::io;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

use crate::snapshot::{BlockId, Error, Location, Store};

const DEFLATE: u8 = 1;
/// The largest size of a value after decompression, which bounds what it may cost in memory. The
/// builder's limits keep blocks below it.
pub(in crate::snapshot) const MAX_RAW_BYTES: usize = 16 << 20;

thread_local! {
    // Setting up a codec costs about as much as running it on one block.
    static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
}

/// Compresses a block or a catalog. Returns its name, and the bytes to store under that name.
pub fn compress_block(raw: &[u8]) -> io::Result<(BlockId, Vec<u8>)> {
    compress_block_with(raw, |stream| {
        let mut deflater = Compress::new(Compression::new(2), false);
        match deflater.compress(raw, stream, FlushCompress::Finish)? {
            Status::StreamEnd => Ok(deflater.total_out() as usize),
            _ => Err(io::Error::other("compression did not finish")),
        }
    })
}

/// Does what [`compress_block`] does, with another compressor. `deflate` must write `raw` as a DEFLATE
/// stream into the buffer that it is given, and return the length of that stream.
pub fn compress_block_with(
    raw: &[u8],
    deflate: impl FnOnce(&mut [u8]) -> io::Result<usize>,
) -> io::Result<(BlockId, Vec<u8>)> {
    if raw.len() > MAX_RAW_BYTES {
        return Err(io::Error::other(format!("a block of {} bytes is over the limit", raw.len())));
    }
    let mut compressed = [&[DEFLATE][..], &(raw.len() as u32).to_le_bytes()].concat();
    let head = compressed.len();
    // Room for DEFLATE's worst case, so that one call finishes.
    compressed.resize(head + raw.len() + raw.len() / 4 + 128, 0);
    let length = deflate(&mut compressed[head..])?;
    compressed.truncate(head + length);
    Ok((BlockId::of(&compressed), compressed))
}

impl Location {
    /// Reads the value at this location as it is stored, without checking it.
    pub async fn fetch_compressed(&self, store: &impl Store) -> Result<Vec<u8>, Error> {
        let missing = || Error::Missing(self.clone());
        let key = self.id().ok_or_else(missing)?.to_string();
        store.get(&key).await.map_err(|cause| Error::store(&key, cause))?.ok_or_else(missing)
    }

    /// Reads, checks and decompresses the value at this location.
    pub async fn fetch(&self, store: &impl Store) -> Result<Vec<u8>, Error> {
        decompress_block(self, &self.fetch_compressed(store).await?)
    }
}

/// Checks a value against the name that its location gives, and decompresses it.
pub fn decompress_block(location: &Location, compressed: &[u8]) -> Result<Vec<u8>, Error> {
    if Some(BlockId::of(compressed)) != location.id() {
        return Err(Error::Damaged(location.clone()));
    }
    inflate(compressed)
        .ok_or_else(|| Error::inconsistent(location.clone(), "a DEFLATE stream of the stated length"))
}

fn inflate(compressed: &[u8]) -> Option<Vec<u8>> {
    let (length, stream) = compressed.strip_prefix(&[DEFLATE])?.split_first_chunk()?;
    let length = Some(u32::from_le_bytes(*length) as usize).filter(|&length| length <= MAX_RAW_BYTES)?;
    let mut raw = Vec::with_capacity(length);
    let status = INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        inflater.decompress_vec(stream, &mut raw, FlushDecompress::Finish)
    });
    (status.ok()? == Status::StreamEnd && raw.len() == length).then_some(raw)
}
