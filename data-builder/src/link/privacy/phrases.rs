//! Finds known names and address lines in a text.
//!
//! Texts are compared word by word and in any case. What stands between the words does not count, so
//! `41 Poplar Crescent` is also found with two spaces, a comma or a line break in it. A phrase is kept only
//! as a hash, because a build holds millions.

use std::ops::Range as Span;

use foldhash::HashMap;
use rdap_edge::text::fold;

/// The most words of a phrase that are compared.
const LONGEST: usize = 32;
/// The first character of the scripts that are written without spaces, in which each character is a word.
const FIRST_UNSPACED: char = '\u{2e80}';

/// What a character is to a word. A word is a run of letters or a run of digits, so `7 Alder Court` is not in
/// `117 Alder Court`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Letter,
    Digit,
    Unspaced,
    Gap,
}

fn part(c: char) -> Part {
    match c {
        'a'..='z' | 'A'..='Z' | '\u{300}'..='\u{36f}' => Part::Letter,
        '0'..='9' => Part::Digit,
        _ if c.is_ascii() || !c.is_alphanumeric() => Part::Gap,
        FIRST_UNSPACED.. => Part::Unspaced,
        _ => Part::Letter,
    }
}

/// One word of a text.
#[derive(Clone)]
struct Word {
    span: Span<usize>,
    hash: u64,
}

/// Adds one value to a hash.
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Returns the words of a text from the byte `from` on.
fn words(text: &str, from: usize) -> impl Iterator<Item = Word> {
    let mut at = from;
    std::iter::from_fn(move || {
        let (offset, first) = text[at..].char_indices().find(|&(_, c)| part(c) != Part::Gap)?;
        let (start, kind) = (at + offset, part(first));
        at = match kind {
            Part::Unspaced => start + first.len_utf8(),
            _ => text[start..].find(|c| part(c) != kind).map_or(text.len(), |length| start + length),
        };
        let hash =
            |word: &str| word.bytes().fold(0, |hash, byte| mix(hash, byte.to_ascii_lowercase().into()));
        let word = &text[start..at];
        Some(Word { span: start..at, hash: if word.is_ascii() { hash(word) } else { hash(&fold(word)) } })
    })
}

/// A sequence of words to search for.
#[derive(Clone, Copy)]
pub struct Phrase {
    /// A hash of all its words, which stands for it.
    pub fingerprint: u64,
    first_word: u64,
    word_count: usize,
}

impl Phrase {
    /// Returns the phrase that a text spells, or `None` if it has no word.
    pub fn parse(text: &str) -> Option<Phrase> {
        let hashes: Vec<u64> = words(text, 0).take(LONGEST).map(|word| word.hash).collect();
        let fingerprint = hashes.iter().copied().fold(0, mix);
        Some(Phrase { fingerprint, first_word: *hashes.first()?, word_count: hashes.len() })
    }
}

/// Words of a text that may be a known phrase, since one starts with the same word and has as many.
pub struct Candidate {
    /// The bytes from the first word to the last.
    pub span: Span<usize>,
    /// The [`Phrase::fingerprint`] of the words.
    pub fingerprint: u64,
    /// Whether there is more than one word.
    pub has_several_words: bool,
}

/// The starts of the phrases that are searched for.
#[derive(Default)]
pub struct Phrases {
    /// For each first word, one bit for each number of words that a phrase with it has.
    lengths: HashMap<u64, u32>,
}

impl Phrases {
    /// Adds a phrase to those that are searched for.
    pub fn insert(&mut self, phrase: Phrase) {
        *self.lengths.entry(phrase.first_word).or_default() |= 1 << (phrase.word_count - 1);
    }

    /// Hands each candidate in `text` to `take`. Candidates may overlap.
    pub fn find(&self, text: &str, mut take: impl FnMut(Candidate)) {
        if self.lengths.is_empty() {
            return;
        }
        for first in words(text, 0) {
            let Some(&lengths) = self.lengths.get(&first.hash) else { continue };
            let most = (u32::BITS - lengths.leading_zeros()) as usize;
            let mut fingerprint = 0;
            for (at, word) in
                [first.clone()].into_iter().chain(words(text, first.span.end)).take(most).enumerate()
            {
                fingerprint = mix(fingerprint, word.hash);
                if lengths & 1 << at != 0 {
                    take(Candidate {
                        span: first.span.start..word.span.end,
                        fingerprint,
                        has_several_words: at > 0,
                    });
                }
            }
        }
    }
}
