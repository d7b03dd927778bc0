//! Splits one line of CSV, whatever its separator is.

use super::lines::clean;

/// Returns the fields of a line, cleaned and without their quotes. A quoted field may contain the separator,
/// but cannot span lines.
pub fn split(line: &str, separator: u8) -> Vec<String> {
    // Most lines have no quotes, and need not pay for a CSV reader of their own.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_trimmed_and_may_be_empty() {
        assert_eq!(split("AS64496; 192.0.2.0/24;;a,b\r\n", b';'), ["AS64496", "192.0.2.0/24", "", "a,b"]);
    }

    #[test]
    fn a_quoted_field_may_hold_the_separator_and_doubled_quotes() {
        assert_eq!(split(r#""Acme, Inc.","a ""b"" c", "d""#, b','), ["Acme, Inc.", r#"a "b" c"#, "d"]);
    }

    #[test]
    fn a_quote_that_is_not_closed_runs_to_the_end_of_the_line() {
        assert_eq!(split("a,\"b,c\n", b','), ["a", "b,c"]);
    }
}
