//! Parses the `name: value` lines of one paragraph, as RPSL (RFC 2622) and ARIN's text write them.
//!
//! A line that starts with a space, a tab or `+` continues the value before it. One that starts with `#` or
//! `%` is a comment. A `#` further into a line is kept, since only the reader of an attribute knows whether
//! it starts a comment there.

use std::borrow::Cow;

/// The attributes of one paragraph in their order, as pairs of name and value. Names are in lower case, and
/// may repeat. The lines of a continued value are joined by newlines.
#[derive(Default)]
pub struct Attributes<'a>(pub Vec<(Cow<'a, str>, Cow<'a, str>)>);

/// Returns the name before the colon, as it is written, or `None` if the line starts no attribute. A name may
/// contain `/`, as ARIN's `State/Prov` does, and `*`, as the class of a deleted RPSL object does.
pub fn attribute_name(line: &str) -> Option<&str> {
    let end = line.bytes().position(|byte| !byte.is_ascii_alphanumeric() && !b"-_/*".contains(&byte))?;
    (end > 0 && line.as_bytes()[end] == b':').then(|| &line[..end])
}

impl<'a> Attributes<'a> {
    /// Parses a paragraph, or returns `None` if its first line of content is no attribute.
    ///
    /// A stray line, which has neither a name nor an indent, is taken to continue the attribute before it.
    /// `on_stray` is then called with that attribute's name.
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

    /// Returns the name and value of each attribute, empty ones included.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let Attributes(attributes) = self;
        attributes.iter().map(|(name, value)| (&**name, &**value))
    }

    /// Returns the values of an attribute that are not empty. `name` must be in lower case.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.iter().filter(move |(given, value)| *given == name && !value.is_empty()).map(|(_, value)| value)
    }

    /// Returns the first value of an attribute that is not empty.
    pub fn first(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(paragraph: &str) -> Attributes<'_> {
        Attributes::parse(paragraph, |name| panic!("a stray line after {name}")).unwrap()
    }

    #[test]
    fn names_are_lowered_and_comment_lines_are_dropped() {
        let attributes = parse("% banner\nNetName:  ACME \r\n# note\nState/Prov: #27: East\n");
        assert_eq!(attributes.iter().collect::<Vec<_>>(), [("netname", "ACME"), ("state/prov", "#27: East")]);
    }

    #[test]
    fn a_space_a_tab_or_a_plus_continues_a_value() {
        assert_eq!(
            parse("descr:\n one\n\ttwo\n+\n+ three: 3\n").first("descr"),
            Some("one\ntwo\n\nthree: 3")
        );
    }

    #[test]
    fn empty_values_are_not_found() {
        let attributes = parse("country:\ncountry: NL\ncountry: BE\nstatus:\n");
        assert_eq!(attributes.all("country").collect::<Vec<_>>(), ["NL", "BE"]);
        assert_eq!(attributes.first("status"), None);
    }

    #[test]
    fn a_stray_line_continues_a_value_but_cannot_start_a_paragraph() {
        let mut continued = String::new();
        let attributes = Attributes::parse("descr: Acme\nNetworks\n", |name| continued.push_str(name));
        assert_eq!((attributes.unwrap().first("descr"), &*continued), (Some("Acme\nNetworks"), "descr"));
        assert!(Attributes::parse("Acme\ndescr: Networks\n", |_| {}).is_none());
    }
}
