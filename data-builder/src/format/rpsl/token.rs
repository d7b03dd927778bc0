//! Values that are not free text.

use crate::syntax::attributes::Attributes;
use crate::syntax::lines::clean;

/// The value of an attribute that is not free text: one line, without comments.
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

pub fn first_token(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(token).unwrap_or_default()
}

/// An address comes before the date, and the date may be missing.
pub fn date_of_change(changed: &str) -> &str {
    changed.rsplit(' ').next().filter(|word| !word.contains('@')).unwrap_or_default()
}
