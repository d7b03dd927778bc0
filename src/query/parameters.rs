//! The query string, decoded.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::Refusal;
use crate::text::quote;

pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn parse(query: &str) -> Parameters {
        // An unknown parameter is ignored whatever its bytes, so damage is only marked here.
        let form = |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned();
        let pairs = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            (form(name), form(value))
        });
        Parameters(pairs.collect())
    }

    /// The value of a parameter that may be given once.
    pub fn get(&self, name: &str) -> Result<Option<&str>, Refusal> {
        let mut values = self.iter().filter(|(given, _)| *given == name).map(|(_, value)| value);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Refusal::bad_request(format!("The parameter {name} is given twice."))),
            (value, None) => Ok(value),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

pub(super) fn decode_path(path: &str) -> Result<Cow<'_, str>, Refusal> {
    let decoded = percent_decode_str(path).decode_utf8().ok().filter(|text| !text.contains(char::is_control));
    decoded.ok_or_else(|| Refusal::bad_request(format!("{} is not printable UTF-8.", quote(path))))
}

/// The first segment of a path, and the rest.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.split_once('/').unwrap_or((path, ""))
}
