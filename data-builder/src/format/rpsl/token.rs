//! Cleans up the RPSL values that are not free text, such as handles, dates and country codes.
//!
//! Such a value is called a token here. In a token, `#` starts a comment: `country: EU # anywhere`. In
//! free text it does not: `descr: #27-02 Tower`.

use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

/// Returns a value without its comments, and with its lines joined by spaces.
pub fn token(value: &str) -> String {
    if !value.contains(['#', '\n']) {
        return clean(value);
    }
    clean(
        &value
            .lines()
            .map(|line| line.split('#').next().unwrap_or_default().trim())
            .collect::<Vec<_>>()
            .join(" "),
    )
}

/// Returns the first value of an attribute as a token, or an empty string if the object has none.
pub fn first_token(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(token).unwrap_or_default()
}

/// Returns the date in a value of `changed:`, such as `noc@example.net 20240131`, or an empty string if
/// the value has only the address.
pub fn date_of_change(changed: &str) -> &str {
    changed.rsplit(' ').next().filter(|word| !word.contains('@')).unwrap_or_default()
}
