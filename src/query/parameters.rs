//! Decodes the two parts of a URL that a query is read from: its query string and its path.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::Refusal;
use crate::text::quote;

/// The decoded names and values of a query string, in their order.
pub struct Parameters {
    pairs: Vec<(String, String)>,
}

impl Parameters {
    /// Decodes a query string, without its `?`, as a form: `+` is a space.
    pub fn parse(query: &str) -> Parameters {
        // An unknown parameter is ignored whatever its bytes, so bad UTF-8 is not refused here. It becomes
        // U+FFFD, which a search pattern refuses.
        let form = |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned();
        let pairs = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            (form(name), form(value))
        });
        Parameters { pairs: pairs.collect() }
    }

    /// Returns the value of a parameter, if it is there. Refuses one that is given twice.
    pub fn get(&self, name: &str) -> Result<Option<&str>, Refusal> {
        let mut values = self.iter().filter(|(given, _)| *given == name).map(|(_, value)| value);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Refusal::bad_request(format!("The parameter {name} is given twice."))),
            (value, None) => Ok(value),
        }
    }

    /// Returns each parameter's name and value, including repeated ones.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.pairs.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

/// Percent-decodes a path. Refuses bad UTF-8 and control characters.
pub(super) fn decode_path(path: &str) -> Result<Cow<'_, str>, Refusal> {
    let decoded = percent_decode_str(path).decode_utf8().ok().filter(|text| !text.contains(char::is_control));
    decoded.ok_or_else(|| Refusal::bad_request(format!("{} is not printable UTF-8.", quote(path))))
}

/// Splits a path into its first segment and the rest, which is empty if there is no slash.
pub(super) fn split(path: &str) -> (&str, &str) {
    path.split_once('/').unwrap_or((path, ""))
}
