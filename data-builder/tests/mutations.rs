//! Runs the fuzz targets' checks on random mutations of their seed files. The random numbers are seeded, so a
//! failure can be repeated, and the tests are quick enough for every run.
//!
//! The checks panic on a fault. Each test also asserts that enough mutations got past the first validation,
//! so that it cannot pass by having everything refused.

#[path = "../../fuzz/src/lib.rs"]
mod checks;

use std::path::Path;

use fastrand::Rng;

/// Bytes that mean something to a parser, or that are invalid or out of range.
const SPLICES: [&[u8]; 16] = [
    b"\n",
    b"\n\n",
    b"0",
    b"-",
    b"/",
    b".",
    b"\"",
    b"*",
    b"%",
    b"\xff",
    b"\0",
    b"4294967296",
    b"::",
    b"{",
    b"<",
    "é".as_bytes(),
];

/// Returns the seed with one to three short spans changed. Each has bits flipped, is deleted, or is replaced
/// by another part of the seed or by one of [`SPLICES`].
fn mutate(rng: &mut Rng, seed: &[u8]) -> Vec<u8> {
    let mut bytes = seed.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let span = start..bytes.len().min(start + rng.usize(..6));
        let replacement = match rng.u8(..4) {
            0 => bytes[span.clone()].iter().map(|byte| byte ^ 1 << rng.u8(..8)).collect(),
            1 => bytes.iter().copied().skip(rng.usize(..=bytes.len())).take(rng.usize(..200)).collect(),
            2 => Vec::new(),
            _ => SPLICES[rng.usize(..SPLICES.len())].to_vec(),
        };
        bytes.splice(span, replacement);
    }
    bytes
}

#[test]
fn damaged_inputs_are_refused_or_fully_accounted_for() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let files = ["sample", "tests/fixtures"]
        .iter()
        .flat_map(|folder| walkdir::WalkDir::new(root.join(folder)).sort_by_file_name());
    let mut rng = Rng::with_seed(1);
    let (mut read, mut refused) = (0, 0);
    for file in files.map(Result::unwrap).filter(|entry| entry.file_type().is_file()) {
        let seed = std::fs::read(file.path()).unwrap();
        assert!(checks::check_input(&seed) && checks::check_reader(&seed), "{}", file.path().display());
        for _ in 0..150 {
            *if checks::check_input(&mutate(&mut rng, &seed)) { &mut read } else { &mut refused } += 1;
        }
    }
    assert!(read > 500 && refused > 200, "{read} read and {refused} refused");
}

#[test]
fn damaged_urls_get_an_answer() {
    let mut rng = Rng::with_seed(2);
    let mut statuses = std::collections::BTreeSet::new();
    for url in include_str!("../../fuzz/urls.txt").lines() {
        statuses.extend((0..500).filter_map(|_| checks::check_url(&mutate(&mut rng, url.as_bytes()))));
    }
    assert!([200, 302, 400, 404, 422, 501].iter().all(|status| statuses.contains(status)), "{statuses:?}");
}

#[test]
fn damaged_blocks_are_decoded_or_refused() {
    let mut rng = Rng::with_seed(3);
    let mut decoded = 0;
    for block in checks::SAMPLE.raw_blocks() {
        decoded += (0..300).filter(|_| checks::check_block(&mutate(&mut rng, &block))).count();
    }
    assert!(decoded > 500, "only {decoded} mutations got past the block's own checks");
}

#[test]
fn damaged_whois_queries_get_whole_answers() {
    let mut rng = Rng::with_seed(4);
    let whois = include_bytes!("../../fuzz/whois.txt");
    let summaries: usize = (0..3000).map(|_| checks::check_whois(&mutate(&mut rng, whois))).sum();
    assert!(summaries > 5000, "{summaries} summaries");
}

#[test]
fn damaged_lists_and_texts_keep_every_line() {
    let mut rng = Rng::with_seed(5);
    let seeds: [&[u8]; 4] = [
        include_bytes!("../../fuzz/lookup.csv"),
        include_bytes!("../../tests/cases/logs/commented-list.txt"),
        include_bytes!("../../tests/cases/logs/lines.jsonl"),
        include_bytes!("../../tests/cases/logs/values.tsv"),
    ];
    for seed in seeds {
        let addresses: usize = (0..200).map(|_| checks::check_lines(&mutate(&mut rng, seed))).sum();
        assert!(addresses > 200, "{addresses} addresses");
    }
}

#[test]
fn damaged_logs_with_columns_get_whole_answers() {
    let mut rng = Rng::with_seed(6);
    let seeds: [&[u8]; 5] = [
        include_bytes!("../../fuzz/lookup.csv"),
        include_bytes!("../../fuzz/lookup-zeek.log"),
        include_bytes!("../../fuzz/lookup-w3c.log"),
        include_bytes!("../../fuzz/lookup.jsonl"),
        include_bytes!("../../fuzz/lookup.json"),
    ];
    for seed in seeds {
        let read = (0..400).filter(|_| checks::check_columns(&mutate(&mut rng, seed))).count();
        assert!(read > 200, "only {read} mutations were read");
    }
}
