//! Which e-mail addresses are personal, and where they stand in a text.

use std::hash::BuildHasher;
use std::ops::Range as Span;

use rayon::prelude::*;
use rdap_edge::text::fold;

/// RFC 2142: these belong to a function, whoever reads them.
const ROLE_MAILBOXES: [&str; 15] = [
    "abuse",
    "ftp",
    "hostmaster",
    "info",
    "marketing",
    "news",
    "noc",
    "postmaster",
    "sales",
    "security",
    "support",
    "usenet",
    "uucp",
    "webmaster",
    "www",
];
/// How many places are tried on each side of an `@` for where its address starts and ends.
const EDGES: usize = 8;
/// How far from an `@` they are looked for, in characters.
const REACH: usize = 255;

/// Stands for a text in a set of millions.
pub fn fingerprint(text: &str) -> u64 {
    foldhash::quality::FixedState::default().hash_one(fold(text))
}

pub fn is_role_mailbox(address: &str) -> bool {
    address
        .split_once('@')
        .is_some_and(|(local, _)| ROLE_MAILBOXES.iter().any(|it| it.eq_ignore_ascii_case(local)))
}

/// Sorted fingerprints.
#[derive(Default)]
pub struct Emails {
    personal: Vec<u64>,
    abuse: Vec<u64>,
}

/// Where an address may end, as distances from its `@`, the furthest first. Text runs into an
/// address as in `mail=a@b.example--call`, and in scripts without spaces.
fn edges(outwards: impl Iterator<Item = char>, punctuation: &str) -> Vec<usize> {
    let mut run =
        outwards.take(REACH).take_while(|&c| c.is_alphanumeric() || punctuation.contains(c)).peekable();
    let (mut found, mut length) = (Vec::new(), 0);
    while let Some(c) = run.next() {
        length += c.len_utf8();
        let goes_on = |next: &char| next.is_alphanumeric() && next.is_ascii() == c.is_ascii();
        if !run.peek().is_some_and(goes_on) && (c.is_alphanumeric() || run.peek().is_none()) {
            found.push(length);
        }
    }
    let furthest = found.pop();
    furthest.into_iter().chain(found.into_iter().take(EDGES).rev()).collect()
}

impl Emails {
    /// An address that is somebody's abuse mailbox is not personal.
    pub fn new(mut personal: Vec<u64>, mut abuse: Vec<u64>) -> Emails {
        abuse.par_sort_unstable();
        personal.par_sort_unstable();
        personal.retain(|email| abuse.binary_search(email).is_err());
        Emails { personal, abuse }
    }

    /// The personal addresses in a text.
    pub fn find(&self, text: &str) -> Vec<Span<usize>> {
        let around = |(at, _): (usize, &str)| {
            let (starts, ends) =
                (edges(text[..at].chars().rev(), ".+-_%'&="), edges(text[at + 1..].chars(), ".-_"));
            let spans = starts.iter().flat_map(|start| ends.iter().map(move |end| at - start..at + 1 + end));
            for span in spans {
                let known = fingerprint(&text[span.clone()]);
                if self.abuse.binary_search(&known).is_ok() {
                    break;
                } else if self.personal.binary_search(&known).is_ok() {
                    return Some(span);
                }
            }
            None
        };
        text.match_indices('@').filter(|_| !self.personal.is_empty()).filter_map(around).collect()
    }
}
