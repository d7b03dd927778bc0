//! Fuzzes the readers of input formats. Their targets all share this file, and differ in their seeds.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_reader(bytes);
});
