//! Separated values, one line at a time.

use super::lines::clean;

/// For files in which no value spans lines.
pub fn split(line: &str, separator: u8) -> Vec<String> {
    if !line.contains('"') {
        return line.split(char::from(separator)).map(clean).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256)
        .from_reader(line.trim().as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|field| clean(field.trim().trim_matches('"'))).collect()
}
