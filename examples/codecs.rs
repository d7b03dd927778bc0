//! The codecs and checksums that `make bench ONLY=codecs` compares, as a WASM module.
//!
//! `bench/tuning.js` loads the module and times its calls, so that they are measured as WASM, which is
//! how the Worker would run them.
#![cfg(target_arch = "wasm32")]

use std::hint::black_box;

use wasm_bindgen::prelude::*;

/// Compresses `raw` as an LZ4 block, to make the input of the job `lz4`.
#[wasm_bindgen]
pub fn lz4(raw: &[u8]) -> Vec<u8> {
    lz4_flex::block::compress(raw)
}

/// Runs a job on `input` so many `times`. The jobs `deflate`, `zstd` and `lz4` decompress it to `length`
/// bytes, and `blake3` and `xxh3` hash it.
#[wasm_bindgen]
pub fn repeat(job: &str, input: &[u8], length: usize, times: u32) -> Result<(), JsError> {
    let mut out = vec![0; length];
    let (mut inflater, mut zstd) = (flate2::Decompress::new(false), ruzstd::decoding::FrameDecoder::new());
    for _ in 0..times {
        let input = black_box(input);
        match job {
            "deflate" => {
                inflater.reset(false);
                inflater.decompress(input, &mut out, flate2::FlushDecompress::Finish)?;
            }
            "zstd" => _ = zstd.decode_all(input, &mut out)?,
            "lz4" => _ = lz4_flex::block::decompress_into(input, &mut out)?,
            "blake3" => _ = black_box(blake3::hash(input)),
            "xxh3" => _ = black_box(xxhash_rust::xxh3::xxh3_128(input)),
            _ => return Err(JsError::new("no such job")),
        }
        black_box(&out);
    }
    Ok(())
}
