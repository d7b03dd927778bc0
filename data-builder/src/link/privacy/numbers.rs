//! Finds known phone numbers and numeric ids in a text.
//!
//! Numbers match by their digits, from the end, so a card's `+31 20 1234567` is also found as `(020) 123
//! 4567` and as `+31 (0)20-123.45.67`.

use std::hash::BuildHasher;
use std::net::Ipv4Addr;
use std::ops::Range as Span;

use rayon::prelude::*;

/// The fewest digits that are searched for. Anything shorter could be something else.
const SHORTEST: usize = 7;
/// The number of last digits that identify a phone number without its country code.
const NATIONAL_DIGITS: usize = 9;
/// The most digits that a [`Number`] holds.
const LONGEST: usize = 32;
/// The most known numbers on each side of a text's digits, in sorted order, that are compared with them.
const NEIGHBOURS: usize = 8;
/// The most bytes between two digits of one number.
const WIDEST_GAP: usize = 5;

/// The last digits of a number. Each takes four bits and the last comes first, so that numbers which end
/// alike sort together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(u128);

impl Number {
    /// Takes the digits of a phone number without its extension, or returns `None` if they are too few.
    pub fn parse(text: &str) -> Option<Number> {
        let text = text.trim_start_matches(|c: char| !c.is_ascii_digit());
        let main = text.split(|c: char| c.is_alphabetic() || "#;,".contains(c)).next().unwrap_or_default();
        let digits: Vec<u8> = main.bytes().filter(u8::is_ascii_digit).collect();
        (digits.len() >= SHORTEST).then(|| Number::of(&digits))
    }

    /// Returns each number that a line may have. A slash may separate two numbers or stand inside one, so the
    /// whole line counts too.
    pub fn all_in(line: &str) -> impl Iterator<Item = Number> {
        let parts = line.split(['+', ',', ';']).flat_map(|part| part.split(" or "));
        parts.flat_map(|part| part.split(" / ")).chain([line]).filter_map(Number::parse)
    }

    fn of(digits: &[u8]) -> Number {
        let placed = digits.iter().rev().zip((0..LONGEST).rev());
        Number(placed.fold(0, |all, (digit, place)| all | u128::from(digit - b'0' + 1) << (4 * place)))
    }

    fn digits(self) -> Vec<u8> {
        let places = (0..LONGEST).map(|place| (self.0 >> (4 * place)) as u8 & 0xf);
        places.filter(|&stored| stored != 0).map(|stored| stored - 1 + b'0').collect()
    }

    /// Counts the last digits in which two numbers agree.
    fn shared_with(self, other: Number) -> usize {
        (self.0 ^ other.0).leading_zeros() as usize / 4
    }

    /// Returns a hash that stands for the number.
    pub fn fingerprint(self) -> u64 {
        foldhash::quality::FixedState::default().hash_one(self.0)
    }

    /// Returns whether the number is unlikely to occur by chance, as a short one or `+00 000000000` would.
    pub fn is_distinctive(self) -> bool {
        let digits = self.digits();
        let used = digits.iter().fold(0_u16, |used, digit| used | 1 << (digit - b'0'));
        digits.len() >= NATIONAL_DIGITS && used.count_ones() >= 4
    }
}

/// A known number in a text.
pub struct Match {
    /// The bytes of the text that spell it.
    pub span: Span<usize>,
    /// The known number.
    pub number: Number,
    /// Whether the text has enough of it, set apart from what is around, to rule out chance.
    pub is_clear: bool,
}

/// The numbers that are searched for.
#[derive(Default)]
pub struct Numbers {
    sorted: Vec<Number>,
}

impl Numbers {
    /// Indexes numbers that are in any order and may repeat.
    pub fn new(mut numbers: Vec<Number>) -> Numbers {
        numbers.par_sort_unstable();
        numbers.dedup();
        Numbers { sorted: numbers }
    }

    /// Returns the known numbers that end most like these digits.
    fn ending_like(&self, digits: &[u8]) -> impl Iterator<Item = Number> {
        let wanted = Number::of(digits);
        let at = self.sorted.partition_point(|&known| known < wanted);
        let near = &self.sorted[at.saturating_sub(NEIGHBOURS)..self.sorted.len().min(at + NEIGHBOURS)];
        near.iter().copied().filter(move |known| known.shared_with(wanted) >= SHORTEST)
    }

    /// Hands each match in `text` to `take`. Matches may overlap.
    pub fn find(&self, text: &str, mut take: impl FnMut(Match)) {
        if self.sorted.is_empty() || text.bytes().filter(u8::is_ascii_digit).count() < SHORTEST {
            return;
        }
        let places: Vec<usize> =
            text.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit()).map(|(at, _)| at).collect();
        let is_joined = |&a: &usize, &b: &usize| {
            b - a <= WIDEST_GAP + 1
                && text[a + 1..b].chars().all(|c| c.is_whitespace() || "-./()\u{2013}".contains(c))
        };
        for run in places.chunk_by(is_joined).filter(|run| run.len() >= SHORTEST) {
            let digits: Vec<u8> = run.iter().map(|&at| text.as_bytes()[at]).collect();
            let starts_line = |at: usize| at == 0 || text[run[at - 1]..run[at]].contains('\n');
            // A number ends where a group of digits does, whatever follows.
            for end in (SHORTEST..=run.len()).filter(|&end| run.get(end) != Some(&(run[end - 1] + 1))) {
                for number in self.ending_like(&digits[..end]) {
                    let Some(start) = start_of(&number.digits(), &digits[..end], starts_line) else {
                        continue;
                    };
                    let span_from = |start: usize| with_signs(text, run[start])..run[end - 1] + 1;
                    // What looks like the country code may be the end of another number.
                    let starts = start..(end + 1).saturating_sub(NATIONAL_DIGITS);
                    let clear = starts.map(span_from).find(|span| stands_apart(text, span));
                    take(Match {
                        is_clear: clear.is_some(),
                        span: clear.unwrap_or(span_from(start)),
                        number,
                    });
                }
            }
        }
    }
}

/// Returns where `number` starts in `digits`, if they end in it. They may lack its country or area code, or
/// have the `(0)` of a national call. `starts_line` says whether no digit of its line leads up to a position.
fn start_of(number: &[u8], digits: &[u8], starts_line: impl Fn(usize) -> bool) -> Option<usize> {
    let same = number.iter().rev().zip(digits.iter().rev()).take_while(|(a, b)| a == b).count();
    let (code, before) = (&number[..number.len() - same], &digits[..digits.len() - same]);
    let unzeroed = before.strip_suffix(b"0").unwrap_or(before);
    match unzeroed.strip_suffix(code.strip_suffix(b"0").unwrap_or(code)) {
        _ if code.is_empty() => Some(before.len()),
        Some(rest) => Some(rest.len()),
        None if starts_line(before.len()) => Some(before.len()),
        None => (same >= NATIONAL_DIGITS || starts_line(unzeroed.len())).then_some(unzeroed.len()),
    }
}

/// Moves the start of a number back over the `+`, `00` or bracket before it.
fn with_signs(text: &str, start: usize) -> usize {
    let before = &text[..start];
    before.strip_suffix("00").unwrap_or(before).trim_end_matches(['+', '(']).len()
}

/// Returns whether a span is no part of a longer number, of a word such as a hash, or of an IPv4 address.
fn stands_apart(text: &str, span: &Span<usize>) -> bool {
    let is_dotted = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
    let (before, after) = (&text.as_bytes()[..span.start], &text.as_bytes()[span.end..]);
    let start = span.start - before.iter().rev().take(15).take_while(is_dotted).count();
    let end = span.end + after.iter().take(15).take_while(is_dotted).count();
    let mut groups = text[start..end].split(|c: char| !c.is_ascii_digit() && c != '.');
    let runs_on =
        text.as_bytes()[span.start].is_ascii_digit() && before.last().is_some_and(u8::is_ascii_alphanumeric);
    !runs_on && !groups.any(|group| group.trim_matches('.').parse::<Ipv4Addr>().is_ok())
}
