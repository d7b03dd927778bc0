//! Lists a person's phone numbers, address lines, ids and names, and finds them in a text.
//!
//! [`list`] packs the details of one card into a single string, because the build holds millions of those.
//! [`Details`] indexes the lines of a few such lists to search the text of one record.
//!
//! Texts match as whole words in any case. Numbers match by their digits, from the end, so the card's
//! `+31 20 1234567` is also found as `(020) 123 4567` and as `+31 (0)20-123.45.67`.

use std::ops::Range as Span;

use foldhash::HashMap;
use rdap_edge::record::Card;

/// The fewest digits of a number, or bytes of a text, that are searched for. Anything shorter could be
/// something else.
const SHORTEST_DETAIL: usize = 7;
/// The fewest bytes of a name that is searched for. It admits `Li Wei`, or the same in Chinese.
const SHORTEST_NAME: usize = 4;
/// The number of last digits that identify a phone number without its country code.
const NATIONAL_DIGITS: usize = 9;
/// The mark that starts a number's line in a [`list`]. No text has a control character.
const NUMBER: char = '\u{1}';
/// The mark that starts a name's line in a [`list`].
const NAME: char = '\u{2}';
/// How far an e-mail address or URL is followed on each side of a name, in bytes.
const MAX_DISTANCE: usize = 255;
/// The last words that mark a line as a company's name.
const LEGAL_FORMS: [&str; 24] = [
    "ab",
    "ag",
    "as",
    "bv",
    "co",
    "communications",
    "corp",
    "corporation",
    "gmbh",
    "inc",
    "kg",
    "limited",
    "llc",
    "llp",
    "ltd",
    "ltda",
    "nv",
    "oy",
    "plc",
    "sa",
    "sarl",
    "sas",
    "spa",
    "srl",
];

/// Returns the text in lower case with every character at its old byte offset, so that spans carry over.
fn lowered(text: &str) -> String {
    let lower =
        |c: char| c.to_lowercase().next().filter(|lower| lower.len_utf8() == c.len_utf8()).unwrap_or(c);
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.chars().map(lower).collect() }
}

/// Returns the digits of a phone number, without its extension.
fn digits(number: &str) -> String {
    let number = number.trim_start_matches(|c: char| !c.is_ascii_digit());
    let main = number.split(|c: char| c.is_alphabetic() || "#;,".contains(c)).next().unwrap_or_default();
    main.chars().filter(char::is_ascii_digit).collect()
}

/// Returns the digits of each number that a line may have. A slash may separate two numbers or stand inside
/// one, so the whole line counts too.
fn numbers_in(line: &str) -> impl Iterator<Item = String> {
    let parts =
        line.split(['+', ',', ';']).flat_map(|part| part.split(" or ")).flat_map(|part| part.split(" / "));
    parts.chain([line]).map(digits)
}

/// Returns whether a line of an address could lead to a person's home. A line without a number, such as a
/// town, does not. Nor does an employer such as `Tele2` or `Level 3 Ltd`, which people often give as their
/// first line.
fn is_private_address(line: &str) -> bool {
    let words = || line.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let is_number =
        |word: &str| starts_with_digit(word) || word.bytes().filter(u8::is_ascii_digit).count() > 1;
    let starts_with_number =
        line.split(' ').next().is_some_and(|word| starts_with_digit(word) && !word.contains('&'));
    let last = line.rsplit(' ').next().unwrap_or_default().replace('.', "");
    words().any(is_number)
        && (starts_with_number || !LEGAL_FORMS.iter().any(|form| form.eq_ignore_ascii_case(&last)))
}

/// Returns a card's phone numbers and private address lines, and the given `ids` and `names`, one to a
/// line. Numbers are reduced to their digits, and texts are in lower case.
pub fn list<'a>(
    card: &'a Card,
    ids: impl Iterator<Item = &'a str>,
    names: impl Iterator<Item = &'a str>,
) -> String {
    let (lettered_ids, numeric_ids): (Vec<_>, Vec<_>) = ids.partition(|id| id.contains(char::is_alphabetic));
    let mut numbers: Vec<_> = card
        .phones
        .iter()
        .flat_map(|phone| numbers_in(&phone.number))
        .chain(numeric_ids.into_iter().map(digits))
        .collect();
    numbers.dedup();
    let lines = card.addresses.iter().flat_map(|address| address.lines());
    let streets = lines.flat_map(|line| line.split(',').filter(|_| line.contains(',')).chain([line]));
    let texts = streets.map(str::trim).filter(|street| is_private_address(street)).chain(lettered_ids);

    let numbers = numbers
        .iter()
        .filter(|number| number.len() >= SHORTEST_DETAIL)
        .map(|number| format!("{NUMBER}{number}\n"));
    let texts = texts.filter(|text| text.len() >= SHORTEST_DETAIL).map(|text| lowered(text) + "\n");
    let names =
        names.filter(|name| name.len() >= SHORTEST_NAME).map(|name| format!("{NAME}{}\n", lowered(name)));
    numbers.chain(texts).chain(names).collect()
}

/// Returns whether a line of a [`list`] is a name.
pub fn is_name(line: &str) -> bool {
    line.starts_with(NAME)
}

/// An index of some lines of [`list`]s, for searching texts.
#[derive(Default)]
pub struct Details<'a> {
    /// The lines that are numbers, by their last [`SHORTEST_DETAIL`] digits.
    numbers: HashMap<&'a [u8], Vec<&'a str>>,
    /// The other lines, by the first [`SHORTEST_NAME`] bytes of their text.
    texts: HashMap<&'a [u8], Vec<&'a str>>,
}

impl<'a> Details<'a> {
    /// Indexes lines that [`list`] made.
    pub fn new(lines: impl Iterator<Item = &'a str>) -> Details<'a> {
        let mut details = Details::default();
        for line in lines {
            match line.strip_prefix(NUMBER) {
                Some(number) => details
                    .numbers
                    .entry(&number.as_bytes()[number.len() - SHORTEST_DETAIL..])
                    .or_default()
                    .push(line),
                None => {
                    let start = &line.trim_start_matches(NAME).as_bytes()[..SHORTEST_NAME];
                    details.texts.entry(start).or_default().push(line);
                }
            }
        }
        details
    }

    /// Finds the byte spans of the details in `line`. They may overlap, and are in no order.
    ///
    /// `is_wanted` gets the [`list`] line of each detail that is found, and may refuse it.
    pub fn find(&self, line: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<Span<usize>> {
        let mut found = Vec::new();
        if !self.texts.is_empty() {
            let line = lowered(line);
            for (at, start) in line.as_bytes().windows(SHORTEST_NAME).enumerate() {
                for known in self.texts.get(start).into_iter().flatten() {
                    let text = known.trim_start_matches(NAME);
                    let span = at..at + text.len();
                    let is_there = line.as_bytes()[at..].starts_with(text.as_bytes())
                        && is_whole_words(line.as_bytes(), &span)
                        && !(is_name(known) && is_in_email_or_url(line.as_bytes(), &span))
                        && is_wanted(known);
                    found.extend(is_there.then_some(span));
                }
            }
        }
        if self.numbers.is_empty() {
            return found;
        }
        let places: Vec<usize> =
            line.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit()).map(|(at, _)| at).collect();
        let is_joined = |&a: &usize, &b: &usize| {
            b - a <= 4 && line[a + 1..b].chars().all(|c| " -./()\u{2013}".contains(c))
        };
        for run in places.chunk_by(is_joined).filter(|run| run.len() >= SHORTEST_DETAIL) {
            let digits: Vec<u8> = run.iter().map(|&at| line.as_bytes()[at]).collect();
            // A number ends where a group of digits does, whatever follows.
            for end in (SHORTEST_DETAIL..=run.len()).filter(|&end| run.get(end) != Some(&(run[end - 1] + 1)))
            {
                let known = self.numbers.get(&digits[end - SHORTEST_DETAIL..end]).into_iter().flatten();
                let starts = known.filter_map(|detail| {
                    let number = &detail.as_bytes()[NUMBER.len_utf8()..];
                    start_of(number, &digits[..end]).filter(|_| is_wanted(detail))
                });
                found.extend(starts.map(|start| with_signs(line, run[start])..run[end - 1] + 1));
            }
        }
        found
    }
}

/// Returns whether a span splits no word and no number. `7 Alder Court` is not in `117 Alder Court`.
fn is_whole_words(line: &[u8], span: &Span<usize>) -> bool {
    let runs_on = |at: usize| {
        let around = at.checked_sub(1).and_then(|before| line.get(before..=at));
        around
            .is_some_and(|two| two.iter().all(u8::is_ascii_digit) || two.iter().all(u8::is_ascii_alphabetic))
    };
    !runs_on(span.start) && !runs_on(span.end)
}

/// Returns whether a span is part of an e-mail address or URL. A person called `Hostmaster` must not take
/// that word out of a mailbox.
fn is_in_email_or_url(line: &[u8], span: &Span<usize>) -> bool {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"@.+-_/:".contains(byte);
    let start = span.start - line[..span.start].iter().rev().take(MAX_DISTANCE).take_while(is_part).count();
    let end = span.end + line[span.end..].iter().take(MAX_DISTANCE).take_while(is_part).count();
    let word = &line[start..end];
    !word.contains(&b' ') && (word.contains(&b'@') || word.windows(3).any(|three| three == b"://"))
}

/// Returns where `number` starts in `digits`, if they end in it. They may lack its country or area code, or
/// have the `(0)` of a national call.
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

/// Moves the start of a number back over the `+`, `00` or bracket before it.
fn with_signs(line: &str, start: usize) -> usize {
    let before = &line[..start];
    before.strip_suffix("00").unwrap_or(before).trim_end_matches(['+', '(']).len()
}
