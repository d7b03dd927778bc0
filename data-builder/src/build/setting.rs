//! Reads one value of the configuration file as the type that its key needs.
//!
//! An error gives the line and the key, but never the value, which may be a URL with a password or the handle
//! of someone who asked to be removed. That is why the file is not read through serde, whose errors quote it.

use std::fmt::Display;
use std::time::Duration;

use anyhow::{Error, Result, anyhow};
use jiff::civil::DateTime;
use jiff::tz::Offset;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::Expanded;

/// Each suffix of a duration, and its length in milliseconds. A bare number is seconds.
const UNITS: [(&str, u64); 6] =
    [("ms", 1), ("s", 1000), ("", 1000), ("m", 60_000), ("h", 3_600_000), ("d", 86_400_000)];

/// A value of the file, with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// The key. The items of a list have that of the list.
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    /// The text of the whole file.
    file: &'a str,
}

/// Returns an error about the byte at `offset` of a file.
pub fn error_at(file: &str, offset: usize, message: impl Display) -> Error {
    let line = file.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
    anyhow!("line {line}: {message}")
}

impl<'a> Setting<'a> {
    /// Returns the settings of a table of `file`.
    pub fn all_in(table: &'a DeTable<'a>, file: &'a str) -> Vec<Setting<'a>> {
        table.iter().map(|(key, value)| Setting { key: key.get_ref(), value, file }).collect()
    }

    /// Returns an error that gives the line of the value.
    pub fn error(self, message: impl Display) -> Error {
        error_at(self.file, self.value.span().start, message)
    }

    /// Returns the error for a value that is not `what` the key needs.
    pub fn expected(self, what: impl Display) -> Error {
        self.error(format_args!("`{}` needs {what}", self.key))
    }

    /// Returns the error for a key that is none of the `known` ones.
    pub fn unknown(self, known: &str) -> Error {
        let is_word = self.key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        let key = if is_word { self.key } else { "…" };
        self.error(format_args!("unknown field `{key}`, expected one of {known}"))
    }

    /// Reads `true` or `false`.
    pub fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// Reads a string.
    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// Reads a string, and replaces its variables.
    pub fn expanded(self) -> Result<Expanded> {
        Expanded::new(self.text()?).map_err(|error| self.error(error))
    }

    /// Reads a whole number that is not negative.
    pub fn number(self) -> Result<u32> {
        let integer = self.value.get_ref().as_integer();
        let number = integer.and_then(|integer| u32::from_str_radix(integer.as_str(), integer.radix()).ok());
        number.ok_or_else(|| self.expected("a whole number that is not negative"))
    }

    /// Reads a number of seconds, or a string with a unit.
    pub fn duration(self) -> Result<Duration> {
        let with_unit = |text: &str| {
            let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
            let (_, length) = UNITS.iter().find(|(suffix, _)| *suffix == unit.trim())?;
            Some(Duration::from_millis(u64::from(text.strip_suffix(unit)?.parse::<u32>().ok()?) * length))
        };
        let seconds = self.number().ok().map(|seconds| Duration::from_secs(seconds.into()));
        let duration = seconds.or_else(|| with_unit(self.text().ok()?.trim()));
        duration.ok_or_else(|| self.expected(r#"a duration, such as "30s", "90m", "6h" or "3d""#))
    }

    /// Reads a date or a time, with or without quotes, as seconds since 1970. Without an offset it is in UTC.
    pub fn time(self) -> Result<i64> {
        let text = match self.value.get_ref() {
            DeValue::Datetime(time) => time.to_string(),
            DeValue::String(_) => self.expanded()?.text,
            _ => String::new(),
        };
        let in_utc = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
        let time = text.parse::<jiff::Timestamp>().ok().or_else(in_utc);
        Ok(time
            .ok_or_else(|| self.expected("a date, such as 2026-01-31 or 2026-01-31T06:00:00Z"))?
            .as_second())
    }

    /// Reads a list.
    pub fn items(self) -> Result<impl Iterator<Item = Setting<'a>>> {
        let items =
            self.value.get_ref().as_array().ok_or_else(|| self.expected("a list in square brackets"))?;
        Ok(items.iter().map(move |value| Setting { value, ..self }))
    }

    /// Returns the settings inside the value, if it is a table.
    pub fn table(self) -> Option<Vec<Setting<'a>>> {
        Some(Setting::all_in(self.value.get_ref().as_table()?, self.file))
    }
}
