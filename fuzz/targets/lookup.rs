//! Fuzzes the input of `rdap-edge lookup`, as lines and as CSV.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_lookup(bytes);
});
