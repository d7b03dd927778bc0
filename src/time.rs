//! Times as RDAP writes them.

/// RFC 3339 in UTC, or `None` for a time that has no such form.
pub fn format_time(seconds: i64) -> Option<String> {
    let time = jiff::Timestamp::from_second(seconds).ok()?;
    let mut text = String::with_capacity(20);
    jiff::fmt::temporal::DateTimePrinter::new().print_timestamp(&time, &mut text).ok()?;
    Some(text)
}
