//! Holds all the details that must not be published, and finds them in a text.

use std::mem::take;
use std::ops::Range as Span;

use foldhash::HashMap;

use super::details::{Detail, Form, Reach};
use super::emails::Emails;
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
    /// The detail's [fingerprint](Detail::fingerprint), or 0 for an e-mail address.
    pub fingerprint: u64,
    /// Whether it is a name or a line of just one word.
    pub is_one_word: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    sort: Sort,
    reach: Reach,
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
        let entry = self.entries.entry(detail.fingerprint()).or_insert(Entry { sort, reach: detail.reach });
        entry.reach = entry.reach.max(detail.reach);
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
        let email = |span| Found {
            span,
            sort: Sort::Email,
            reach: Reach::Always,
            fingerprint: 0,
            is_one_word: false,
        };
        let mut found: Vec<Found> = self.emails.find(text).into_iter().map(email).collect();
        self.phrases.find(text, |Candidate { span, fingerprint, has_several_words }| {
            if let Some(&Entry { sort, reach }) = self.entries.get(&fingerprint)
                && !is_in_word_with(text, &span, &["@", "://"])
            {
                found.push(Found { span, sort, reach, fingerprint, is_one_word: !has_several_words });
            }
        });
        self.numbers.find(text, |Match { span, number, is_clear }| {
            let fingerprint = number.fingerprint();
            if let Some(&Entry { sort, reach }) = self.entries.get(&fingerprint)
                && !is_in_word_with(text, &span, &["@"])
            {
                let reach = if is_clear { reach } else { Reach::Contacts };
                found.push(Found { span, sort, reach, fingerprint, is_one_word: false });
            }
        });
        found
    }
}

/// Returns whether a span is part of an e-mail address or URL, which is known by any of the `marks`. A person
/// called `Hostmaster` must not take that word out of a mailbox.
fn is_in_word_with(text: &str, span: &Span<usize>, marks: &[&str]) -> bool {
    let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || b"@.+-_/:".contains(byte);
    let (before, after) = (&text.as_bytes()[..span.start], &text.as_bytes()[span.end..]);
    let start = span.start - before.iter().rev().take(MAX_DISTANCE).take_while(is_part).count();
    let end = span.end + after.iter().take(MAX_DISTANCE).take_while(is_part).count();
    let word = &text[start..end];
    !word.contains(char::is_whitespace) && marks.iter().any(|mark| word.contains(mark))
}
