//! Fuzzes what a client sends to the whois server.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rdap_edge_fuzz::check_whois(bytes);
});
