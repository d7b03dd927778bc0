//! Search patterns (RFC 9082, 4.1): a value with at most one `*`, which stands for any text.

use super::Refusal;
use crate::text::{fold, quote};

/// A search pattern. Its parts are [folded](fold), as the terms that it is matched against must be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// What comes before the `*`, or the whole value if there is none.
    pub start: String,
    /// What comes after the `*`, which is often empty. `None` means that there is no `*`.
    pub end: Option<String>,
}

impl Pattern {
    /// Returns the pattern that matches only this term, which must be folded already.
    pub fn exact(term: String) -> Pattern {
        Pattern { start: term, end: None }
    }

    /// Parses a value that may end in `*`. A `*` anywhere else is refused with 422.
    pub fn parse(text: &str) -> Result<Pattern, Refusal> {
        Pattern::parse_where(text, str::is_empty, "only once, at the end")
    }

    /// Parses a pattern for a domain name, in which whole labels may follow the `*`: `exam*.com`. A
    /// trailing dot is dropped.
    pub fn parse_domain(text: &str) -> Result<Pattern, Refusal> {
        let is_suffix = |end: &str| end.is_empty() || end.starts_with('.') && !end.contains('*');
        let name = text.trim().strip_suffix('.').unwrap_or(text);
        Pattern::parse_where(name, is_suffix, "only once, at the end of a label")
    }

    fn parse_where(text: &str, allowed_end: impl Fn(&str) -> bool, rule: &str) -> Result<Pattern, Refusal> {
        let text = text.trim();
        if text.is_empty() || text.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER) {
            return Err(Refusal::bad_request("A search pattern must be printable UTF-8, and not empty."));
        }
        match text.split_once('*') {
            None => Ok(Pattern::exact(fold(text))),
            Some((start, end)) if allowed_end(end) => {
                Ok(Pattern { start: fold(start), end: Some(fold(end)) })
            }
            Some(_) => Err(Refusal::unprocessable(format!("In {}, '*' may stand {rule}.", quote(text)))),
        }
    }

    /// Returns whether a folded term matches.
    pub fn matches(&self, term: &str) -> bool {
        match &self.end {
            None => term == self.start,
            Some(end) => term.strip_prefix(&self.start).is_some_and(|rest| rest.ends_with(end)),
        }
    }

    /// Returns the pattern that matches the same terms when they are written backwards.
    pub fn backwards(&self) -> Pattern {
        let reverse = |text: &str| text.chars().rev().collect::<String>();
        match &self.end {
            None => Pattern::exact(reverse(&self.start)),
            Some(end) => Pattern { start: reverse(end), end: Some(reverse(&self.start)) },
        }
    }
}
