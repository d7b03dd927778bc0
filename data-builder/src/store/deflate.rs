//! Compresses blocks with libdeflate, which is faster and packs tighter than the engine's own compressor.

use std::cell::RefCell;
use std::io;

use libdeflater::Compressor;
use rdap_edge::snapshot::{BlockId, compress_block_with};

thread_local! {
    // This uses the default level, 6. Lower levels save a twentieth of a build's time, and cost as much
    // in size.
    static COMPRESSOR: RefCell<Compressor> = RefCell::default();
}

/// Compresses a block or a catalog. Returns its name, and the bytes to store under that name.
pub fn compress_block(raw: &[u8]) -> io::Result<(BlockId, Vec<u8>)> {
    compress_block_with(raw, |stream| {
        COMPRESSOR
            .with_borrow_mut(|compressor| compressor.deflate_compress(raw, stream))
            .map_err(io::Error::other)
    })
}
