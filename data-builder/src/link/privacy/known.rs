//! Holds all the details that must not be published, and finds them in a text.

use std::mem::take;
use std::ops::Range as Span;

use foldhash::HashMap;

use super::details::{Detail, Form, Reach};
use super::emails::{self, Emails};
use super::numbers::{Match, Number, Numbers};
use super::phrases::{Candidate, Phrases};

/// How far an e-mail address or URL is followed on each side of a detail, in bytes.
const MAX_DISTANCE: usize = 255;

/// The sort of a detail.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    /// An e-mail address.
    Email,
    /// A phone number, or an id of digits.
    Number,
    /// An address line, or an id with letters.
    Line,
    /// A name.
    Name,
}

/// A known detail in a text.
pub struct Found {
    /// The bytes of the text that spell it.
    pub span: Span<usize>,
    /// The sort of detail.
    pub sort: Sort,
    /// Where the detail is removed, if it is written as it is here.
    pub reach: Reach,
    /// The detail's [fingerprint](Detail::fingerprint), or that of the e-mail address.
    pub fingerprint: u64,
    /// Whether it is a name or a line of just one word.
    pub is_one_word: bool,
    /// Whether it is a line that [cannot be a company's name](Detail::is_unmistakable).
    pub is_unmistakable: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    sort: Sort,
    reach: Reach,
    is_unmistakable: bool,
}

/// The index of all details. Call [`Known::finish`] between the last insertion and the first search.
#[derive(Default)]
pub struct Known {
    emails: Emails,
    phrases: Phrases,
    numbers: Numbers,
    unsorted_numbers: Vec<Number>,
    /// Every phrase and number, by its fingerprint.
    entries: HashMap<u64, Entry>,
}

impl Known {
    /// Adds a detail. One that is added several times has the widest of its reaches.
    pub fn insert(&mut self, detail: Detail) {
        let sort = match detail.form {
            Form::Number(_) => Sort::Number,
            Form::Line(_) => Sort::Line,
            Form::Name(_) => Sort::Name,
        };
        match detail.form {
            Form::Number(number) => self.unsorted_numbers.push(number),
            Form::Line(phrase) | Form::Name(phrase) => self.phrases.insert(phrase),
        }
        let Detail { reach, is_unmistakable, .. } = detail;
        let entry =
            self.entries.entry(detail.fingerprint()).or_insert(Entry { sort, reach, is_unmistakable });
        // A line of one card may be the name on another, and the wider reach decides which it counts as.
        if reach > entry.reach {
            *entry = Entry { sort, reach, is_unmistakable };
        }
    }

    /// Adds the e-mail addresses, and makes the index ready.
    pub fn finish(&mut self, emails: Emails) {
        (self.emails, self.numbers) = (emails, Numbers::new(take(&mut self.unsorted_numbers)));
    }

    /// Notes that a detail is also somebody else's, who is not protected.
    pub fn mark_shared(&mut self, fingerprint: u64) {
        if let Some(entry) = self.entries.get_mut(&fingerprint).filter(|entry| entry.reach != Reach::Always) {
            entry.reach = Reach::Contacts;
        }
    }

    /// Returns whether there is nothing to search for, as in a build from statistics and routes.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.emails.is_empty()
    }

    /// Finds the details in a text. They may overlap, and are in no order.
    pub fn find(&self, text: &str) -> Vec<Found> {
        let email = |span: &Span<usize>| {
            let fingerprint = emails::fingerprint(&text[span.clone()]);
            Found {
                span: span.clone(),
                sort: Sort::Email,
                reach: if self.emails.is_withheld(fingerprint) { Reach::Always } else { Reach::Everywhere },
                fingerprint,
                is_one_word: false,
                is_unmistakable: false,
            }
        };
        let removed = self.emails.find(text);
        let mut found: Vec<Found> = removed.iter().map(email).collect();
        // A person called `Hostmaster` must not take that word out of a mailbox or URL that stays.
        let is_in_mailbox = |span: &Span<usize>| {
            word_with(text, span, b"@.+-_", "@").is_some_and(|word| {
                let next = removed.get(removed.partition_point(|email| email.end <= word.start));
                next.is_none_or(|email| email.start >= word.end)
            })
        };
        self.phrases.find(text, |Candidate { span, fingerprint, has_several_words }| {
            if let Some(&Entry { sort, reach, is_unmistakable }) = self.entries.get(&fingerprint)
                && !is_in_mailbox(&span)
                && word_with(text, &span, b"@.+-_/:", "://").is_none()
            {
                found.push(Found {
                    span,
                    sort,
                    reach,
                    fingerprint,
                    is_one_word: !has_several_words,
                    is_unmistakable,
                });
            }
        });
        self.numbers.find(text, |Match { span, number, is_clear }| {
            let fingerprint = number.fingerprint();
            if let Some(&Entry { sort, reach, is_unmistakable }) = self.entries.get(&fingerprint)
                && !is_in_mailbox(&span)
            {
                let reach = if is_clear { reach } else { Reach::Contacts };
                found.push(Found { span, sort, reach, fingerprint, is_one_word: false, is_unmistakable });
            }
        });
        found
    }
}

/// Widens a span over letters, digits and `signs`, and returns it if that is one word with `mark` in it.
fn word_with(text: &str, span: &Span<usize>, signs: &[u8], mark: &str) -> Option<Span<usize>> {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || signs.contains(byte);
    let (before, after) = (&text.as_bytes()[..span.start], &text.as_bytes()[span.end..]);
    let start = span.start - before.iter().rev().take(MAX_DISTANCE).take_while(is_part).count();
    let end = span.end + after.iter().take(MAX_DISTANCE).take_while(is_part).count();
    let word = &text[start..end];
    (!word.contains(char::is_whitespace) && word.contains(mark)).then_some(start..end)
}
