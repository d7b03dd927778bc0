//! People's phone numbers, address lines and the like, and where they stand in a text.

use std::ops::Range as Span;

use foldhash::HashMap;
use rdap_edge::record::Card;

/// Anything shorter could be something else.
const SHORTEST: usize = 7;
/// In bytes: `Li Wei`, or the same in Chinese.
const SHORTEST_NAME: usize = 4;
/// So many last digits tell a number without its country code.
const NATIONAL_DIGITS: usize = 9;
/// These start a number and a name in a list of details. No text has a control character.
const NUMBER: char = '\u{1}';
const NAME: char = '\u{2}';
/// How far an e-mail address or URL around a name is followed.
const REACH: usize = 255;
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

/// One line may have several numbers, and a slash may be inside one.
fn numbers_in(line: &str) -> impl Iterator<Item = String> {
    let parts = line.split(['+', ',', ';']).flat_map(|it| it.split(" or ")).flat_map(|it| it.split(" / "));
    parts.chain([line]).map(digits)
}

/// A line without a number, such as a town, is no private address. Nor is an employer such as
/// `Tele2` or `Level 3 Ltd`, which people often give as their first line.
fn is_private(line: &str) -> bool {
    let words = || line.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let is_number =
        |word: &str| starts_with_digit(word) || word.bytes().filter(u8::is_ascii_digit).count() > 1;
    let starts_with_number =
        line.split(' ').next().is_some_and(|word| starts_with_digit(word) && !word.contains('&'));
    let last = line.rsplit(' ').next().unwrap_or_default().replace('.', "");
    words().any(is_number)
        && (starts_with_number || !LEGAL_FORMS.iter().any(|it| it.eq_ignore_ascii_case(&last)))
}

/// A card's details, one to a line, for a builder that holds millions.
pub fn list<'a>(
    card: &'a Card,
    ids: impl Iterator<Item = &'a str>,
    names: impl Iterator<Item = &'a str>,
) -> String {
    let (lettered_ids, numeric_ids): (Vec<_>, Vec<_>) = ids.partition(|id| id.contains(char::is_alphabetic));
    let mut numbers: Vec<_> = card
        .phones
        .iter()
        .flat_map(|it| numbers_in(&it.number))
        .chain(numeric_ids.into_iter().map(digits))
        .collect();
    numbers.dedup();
    let lines = card.addresses.iter().flat_map(|it| it.lines());
    let streets = lines.flat_map(|line| line.split(',').filter(|_| line.contains(',')).chain([line]));
    let texts = streets.map(str::trim).filter(|it| is_private(it)).chain(lettered_ids);

    let numbers = numbers.iter().filter(|it| it.len() >= SHORTEST).map(|it| format!("{NUMBER}{it}\n"));
    let texts = texts.filter(|it| it.len() >= SHORTEST).map(|it| lowered(it) + "\n");
    let names = names.filter(|it| it.len() >= SHORTEST_NAME).map(|it| format!("{NAME}{}\n", lowered(it)));
    numbers.chain(texts).chain(names).collect()
}

/// Whether a line of [`list`] is a name.
pub fn is_name(line: &str) -> bool {
    line.starts_with(NAME)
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
                None => {
                    let start = &line.trim_start_matches(NAME).as_bytes()[..SHORTEST_NAME];
                    details.texts.entry(start).or_default().push(line);
                }
            }
        }
        details
    }

    pub fn find(&self, line: &str) -> Vec<Span<usize>> {
        let mut found = Vec::new();
        if !self.texts.is_empty() {
            let line = lowered(line);
            for (at, start) in line.as_bytes().windows(SHORTEST_NAME).enumerate() {
                for known in self.texts.get(start).into_iter().flatten() {
                    let text = known.trim_start_matches(NAME);
                    let span = at..at + text.len();
                    let is_there = line.as_bytes()[at..].starts_with(text.as_bytes())
                        && is_whole(line.as_bytes(), &span)
                        && !(is_name(known) && is_in_address(line.as_bytes(), &span));
                    found.extend(is_there.then_some(span));
                }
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

/// `7 Alder Court` is not in `117 Alder Court`.
fn is_whole(line: &[u8], span: &Span<usize>) -> bool {
    let runs_on = |at: usize| {
        let around = at.checked_sub(1).and_then(|before| line.get(before..=at));
        around
            .is_some_and(|two| two.iter().all(u8::is_ascii_digit) || two.iter().all(u8::is_ascii_alphabetic))
    };
    !runs_on(span.start) && !runs_on(span.end)
}

/// A person called `Hostmaster` must not take the name out of a mailbox or URL.
fn is_in_address(line: &[u8], span: &Span<usize>) -> bool {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"@.+-_/:".contains(byte);
    let start = span.start - line[..span.start].iter().rev().take(REACH).take_while(is_part).count();
    let end = span.end + line[span.end..].iter().take(REACH).take_while(is_part).count();
    let word = &line[start..end];
    !word.contains(&b' ') && (word.contains(&b'@') || word.windows(3).any(|three| three == b"://"))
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
