//! Formats times as RDAP writes them.

/// Formats seconds since 1970 in RFC 3339 and UTC, as in `2024-01-31T12:00:00Z`. Returns `None` for a
/// time that is out of range.
pub fn format_time(seconds: i64) -> Option<String> {
    let time = jiff::Timestamp::from_second(seconds).ok()?;
    let mut text = String::with_capacity(20);
    jiff::fmt::temporal::DateTimePrinter::new().print_timestamp(&time, &mut text).ok()?;
    Some(text)
}
