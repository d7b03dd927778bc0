//! Fuzzes the decoders of blocks, catalogs and manifests.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_block(bytes);
});
