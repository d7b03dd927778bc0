//! People's phone numbers, address lines and the like, and where they stand in a text.

use std::ops::Range as Span;

use foldhash::HashMap;
use rdap_edge::record::Card;

/// Anything shorter could be something else.
const SHORTEST: usize = 7;
/// So many last digits tell a number without its country code.
const NATIONAL_DIGITS: usize = 9;
/// Starts a number in a list of details. No text has a control character.
const NUMBER: char = '\u{1}';

/// In lower case, with every character where it was.
fn lowered(text: &str) -> String {
    let lower = |c: char| c.to_lowercase().next().filter(|it| it.len_utf8() == c.len_utf8()).unwrap_or(c);
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().map(lower).collect() }
}

/// Without its extension.
fn digits(number: &str) -> String {
    let number = number.trim_start_matches(|c: char| !c.is_ascii_digit());
    let main = number.split(|c: char| c.is_alphabetic() || "#;,".contains(c)).next().unwrap_or_default();
    main.chars().filter(char::is_ascii_digit).collect()
}

/// A card's details, one to a line, for a builder that holds millions.
pub fn list<'a>(
    card: &'a Card,
    ids: impl Iterator<Item = &'a str>,
    names: impl Iterator<Item = &'a str>,
) -> String {
    let numbers = card.phones.iter().map(|it| digits(&it.number)).chain(ids.map(digits));
    // A line without a number, such as a town, is no private address.
    let lines = card.addresses.iter().flat_map(|it| it.lines());
    let streets = lines.flat_map(|line| line.split(',').filter(|_| line.contains(',')).chain([line]));
    let texts = streets.filter(|it| it.bytes().any(|byte| byte.is_ascii_digit())).chain(names).map(str::trim);
    let numbers = numbers.filter(|it| it.len() >= SHORTEST).map(|it| format!("{NUMBER}{it}\n"));
    numbers.chain(texts.filter(|it| it.len() >= SHORTEST).map(|it| lowered(it) + "\n")).collect()
}

/// Numbers by their last bytes, and texts by their first.
#[derive(Default)]
pub struct Details<'a> {
    numbers: HashMap<&'a [u8], Vec<&'a str>>,
    texts: HashMap<&'a [u8], Vec<&'a str>>,
}

impl<'a> Details<'a> {
    /// Takes lines of [`list`].
    pub fn new(lines: impl Iterator<Item = &'a str>) -> Details<'a> {
        let mut details = Details::default();
        for line in lines {
            match line.strip_prefix(NUMBER) {
                Some(number) => details
                    .numbers
                    .entry(&number.as_bytes()[number.len() - SHORTEST..])
                    .or_default()
                    .push(number),
                None => details.texts.entry(&line.as_bytes()[..SHORTEST]).or_default().push(line),
            }
        }
        details
    }

    pub fn find(&self, line: &str) -> Vec<Span<usize>> {
        let mut found = Vec::new();
        if !self.texts.is_empty() {
            let line = lowered(line);
            for (at, start) in line.as_bytes().windows(SHORTEST).enumerate() {
                let known = self.texts.get(start).into_iter().flatten();
                let there = known.filter(|text| line.as_bytes()[at..].starts_with(text.as_bytes()));
                found.extend(there.map(|text| at..at + text.len()));
            }
        }
        if self.numbers.is_empty() {
            return found;
        }
        let places: Vec<usize> =
            line.bytes().enumerate().filter(|it| it.1.is_ascii_digit()).map(|it| it.0).collect();
        let is_joined = |&a: &usize, &b: &usize| {
            b - a <= 4 && line[a + 1..b].chars().all(|c| " -./()\u{2013}".contains(c))
        };
        for run in places.chunk_by(is_joined).filter(|run| run.len() >= SHORTEST) {
            let digits: Vec<u8> = run.iter().map(|&at| line.as_bytes()[at]).collect();
            // A number ends where a group of digits does, whatever follows.
            for end in (SHORTEST..=run.len()).filter(|&end| run.get(end) != Some(&(run[end - 1] + 1))) {
                let known = self.numbers.get(&digits[end - SHORTEST..end]).into_iter().flatten();
                let starts = known.filter_map(|number| start_of(number.as_bytes(), &digits[..end]));
                found.extend(starts.map(|start| with_signs(line, run[start])..run[end - 1] + 1));
            }
        }
        found
    }
}

/// Where a number starts that some digits end in. They may lack its country or area code, or have
/// the `(0)` of a national call.
fn start_of(number: &[u8], digits: &[u8]) -> Option<usize> {
    let shared = |a: &[u8], b: &[u8]| a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    let same = shared(number, digits);
    let (code, before) = (&number[..number.len() - same], &digits[..digits.len() - same]);
    let unzeroed = before.strip_suffix(b"0").unwrap_or(before);
    match unzeroed.strip_suffix(code.strip_suffix(b"0").unwrap_or(code)) {
        _ if code.is_empty() => Some(before.len()),
        Some(rest) => Some(rest.len()),
        None => (same >= NATIONAL_DIGITS || unzeroed.is_empty()).then_some(unzeroed.len()),
    }
}

/// Back over the `+`, `00` or bracket that a number starts with.
fn with_signs(line: &str, start: usize) -> usize {
    let before = &line[..start];
    before.strip_suffix("00").unwrap_or(before).trim_end_matches(['+', '(']).len()
}
