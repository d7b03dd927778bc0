//! The `name: value` lines of one paragraph.

use std::borrow::Cow;

/// Names in lower case. The lines of a continued value are joined by newlines.
#[derive(Default)]
pub struct Attributes<'a>(pub Vec<(Cow<'a, str>, Cow<'a, str>)>);

pub fn attribute_name(line: &str) -> Option<&str> {
    let end = line.bytes().position(|byte| !byte.is_ascii_alphanumeric() && !b"-_/*".contains(&byte))?;
    (end > 0 && line.as_bytes()[end] == b':').then(|| &line[..end])
}

impl<'a> Attributes<'a> {
    /// `None` unless it starts with an attribute. `on_stray` gets the name of each attribute that
    /// a line without name or indent was taken to continue.
    pub fn parse(paragraph: &'a str, mut on_stray: impl FnMut(&str)) -> Option<Attributes<'a>> {
        let mut attributes: Vec<(Cow<str>, Cow<str>)> = Vec::with_capacity(24);
        let is_content = |line: &str| !line.starts_with(['#', '%']) && !line.trim_ascii_start().is_empty();
        for line in paragraph.trim_start_matches('\u{feff}').lines().filter(|line| is_content(line)) {
            match (attribute_name(line), attributes.last_mut()) {
                (Some(name), _) => {
                    let value = line[name.len() + 1..].trim_ascii().into();
                    let has_capitals = name.bytes().any(|byte| byte.is_ascii_uppercase());
                    attributes.push((
                        if has_capitals { name.to_ascii_lowercase().into() } else { name.into() },
                        value,
                    ));
                }
                (None, Some((name, value))) => {
                    let continued = line.strip_prefix([' ', '\t', '+']);
                    if continued.is_none() {
                        on_stray(name);
                    }
                    let separator = if value.is_empty() { "" } else { "\n" };
                    value.to_mut().extend([separator, continued.unwrap_or(line).trim_ascii()]);
                }
                (None, None) => return None,
            }
        }
        Some(Attributes(attributes))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The values of an attribute that are not empty.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.iter().filter(move |(given, value)| *given == name && !value.is_empty()).map(|(_, value)| value)
    }

    pub fn first(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }
}
