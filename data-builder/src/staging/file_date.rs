//! Finds the date in the name of a file, which dates a source whose content has none.

use jiff::civil::DateTime;
use jiff::tz::Offset;

/// A number outside these years is more likely a serial or a hash than a date.
const YEARS: std::ops::RangeInclusive<i16> = 1990..=2099;

/// Returns the time in a path, in seconds since 1970.
///
/// The file's own name may have `YYYYMMDD` or `YYYY-MM-DD`, and then `HHMM` after a dot or a `T`, as in
/// `rib.20151101.0600.bz2`. Failing that, the directories just above it may be `YYYY/MM/DD`, as in the RIPE
/// NCC's archive of the RPKI. Any other directory says when it was made, and not how old the data is.
pub fn date_in(path: &str) -> Option<i64> {
    let mut segments = path.rsplit(['/', '\\']);
    let name = segments.next()?;
    let starts_number = |&at: &usize| at == 0 || !name.as_bytes()[at - 1].is_ascii_digit();
    let in_name = (0..name.len()).filter(starts_number).find_map(|at| date_at_start(name.get(at..)?));
    let date = in_name.or_else(|| {
        let (day, month, year) = (segments.next()?, segments.next()?, segments.next()?);
        date_at_start(&format!("{year}-{month}-{day}")).filter(|_| day.len() == 2)
    })?;
    Some(Offset::UTC.to_timestamp(date).ok()?.as_second())
}

fn date_at_start(mut text: &str) -> Option<DateTime> {
    let year = take_digits(&mut text, 4).filter(|year| YEARS.contains(year))?;
    let dash = if text.starts_with('-') { "-" } else { "" };
    let mut next = || {
        text = text.strip_prefix(dash)?;
        Some(take_digits(&mut text, 2)? as i8)
    };
    let (month, day) = (next()?, next()?);
    let midnight = DateTime::new(year, month, day, 0, 0, 0, 0).ok()?;
    let with_time = || {
        let mut rest = text.strip_prefix(['.', 'T'])?;
        let (hour, minute) = (take_digits(&mut rest, 2)? as i8, take_digits(&mut rest, 2)? as i8);
        midnight.with().hour(hour).minute(minute).build().ok()
    };
    (!text.starts_with(|c: char| c.is_ascii_digit())).then(|| with_time().unwrap_or(midnight))
}

fn take_digits(text: &mut &str, count: usize) -> Option<i16> {
    let (digits, rest) = text.split_at_checked(count)?;
    *text = rest;
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use rdap_edge::response::format_time;

    #[test]
    fn a_date_is_found_only_where_it_is_the_files_own() {
        for (path, date) in [
            ("bgp/asnames-20260120.txt.gz", Some("2026-01-20T00:00:00Z")),
            ("vrps_2024-02-29.csv", Some("2024-02-29T00:00:00Z")),
            ("routeviews-rv2-20151101.0600.pfx2as", Some("2015-11-01T06:00:00Z")),
            ("rpki-20250720T093133Z.json", Some("2025-07-20T09:31:00Z")),
            ("https://archive.example/arin.tal/2019/08/01/roas.csv.xz", Some("2019-08-01T00:00:00Z")),
            ("backup-20260120/asn.txt", None),
            ("serial-120260120.txt", None),
            ("202601201.txt", None),
            ("asn-20260230.txt", None),
            ("asn-18000101.txt", None),
            ("é2026-é1-20", None),
        ] {
            assert_eq!(super::date_in(path).and_then(format_time).as_deref(), date, "{path}");
        }
    }
}
