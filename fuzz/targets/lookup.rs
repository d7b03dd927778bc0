//! Fuzzes the readers of `rdap-edge lookup --column`: CSV, Zeek, W3C and JSON.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_columns(bytes);
});
