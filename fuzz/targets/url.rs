//! Fuzzes the path and query string of a request to the engine.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_url(bytes);
});
