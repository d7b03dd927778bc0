//! Fuzzes the input of `rdap-edge lookup` as a list of values, and as the text of `--extract`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_lines(bytes);
});
