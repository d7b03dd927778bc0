//! Knows which e-mail addresses are personal, and finds them in a text.
//!
//! Free text does not mark where an address starts and ends, as in `mail=pat@home.example--call`. So the
//! search tries several starts and ends around each `@`, and looks each candidate up among the known
//! addresses.

use std::hash::BuildHasher;
use std::ops::Range as Span;

use rayon::prelude::*;
use rdap_edge::text::fold;

/// The mailboxes of RFC 2142, which belong to a function whoever reads them.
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
/// The most places on each side of an `@` that are tried as the address's edge, besides the furthest.
const MAX_EDGES: usize = 8;
/// How far from an `@` its edges are looked for, in characters.
const MAX_DISTANCE: usize = 255;

/// Returns a hash of the folded text, which stands for it in a set of millions.
pub fn fingerprint(text: &str) -> u64 {
    foldhash::quality::FixedState::default().hash_one(fold(text))
}

/// Returns whether an address is one of RFC 2142, such as `noc@example.net`.
pub fn is_role_mailbox(address: &str) -> bool {
    address
        .split_once('@')
        .is_some_and(|(local, _)| ROLE_MAILBOXES.iter().any(|role| role.eq_ignore_ascii_case(local)))
}

/// The fingerprints of the addresses on some cards, in any order.
#[derive(Default)]
pub struct EmailLists {
    /// Those of individuals.
    pub personal: Vec<u64>,
    /// Those that take abuse reports, which are not personal.
    pub abuse: Vec<u64>,
    /// Those that go even if they take abuse reports.
    pub withheld: Vec<u64>,
    /// Those that go in the same way, unless they are among `shown`.
    pub withheld_unless_shown: Vec<u64>,
    /// Those on the cards that are not withheld.
    pub shown: Vec<u64>,
}

impl EmailLists {
    /// Adds the addresses of further cards.
    pub fn append(
        &mut self,
        EmailLists { personal, abuse, withheld, withheld_unless_shown, shown }: EmailLists,
    ) {
        self.personal.extend(personal);
        self.abuse.extend(abuse);
        self.withheld.extend(withheld);
        self.withheld_unless_shown.extend(withheld_unless_shown);
        self.shown.extend(shown);
    }
}

/// The e-mail addresses that must be removed, and those that must not.
#[derive(Default)]
pub struct Emails {
    /// The sorted fingerprints of the addresses to remove.
    personal: Vec<u64>,
    /// The sorted fingerprints of the addresses that take abuse reports, and stay.
    abuse: Vec<u64>,
    /// The sorted fingerprints of those among `personal` that the operator withholds.
    withheld: Vec<u64>,
}

/// Sorts `from`, and removes those fingerprints from `list` that are in it.
fn subtract(list: &mut Vec<u64>, from: &mut [u64]) {
    from.par_sort_unstable();
    list.retain(|email| from.binary_search(email).is_err());
}

/// Returns where an address may end on one side, as distances in bytes from its `@`, the furthest first.
///
/// `outwards` is the text on that side, and `punctuation` what an address may have there. An edge is where
/// a word ends, or where ASCII meets a script that is written without spaces.
fn edges(outwards: impl Iterator<Item = char>, punctuation: &str) -> Vec<usize> {
    let mut run = outwards
        .take(MAX_DISTANCE)
        .take_while(|&c| c.is_alphanumeric() || punctuation.contains(c))
        .peekable();
    let (mut found, mut length) = (Vec::new(), 0);
    while let Some(c) = run.next() {
        length += c.len_utf8();
        let goes_on = |next: &char| next.is_alphanumeric() && next.is_ascii() == c.is_ascii();
        if !run.peek().is_some_and(goes_on) && (c.is_alphanumeric() || run.peek().is_none()) {
            found.push(length);
        }
    }
    let furthest = found.pop();
    furthest.into_iter().chain(found.into_iter().take(MAX_EDGES).rev()).collect()
}

impl Emails {
    /// Works out which addresses go.
    pub fn new(lists: EmailLists) -> Emails {
        let EmailLists { mut personal, mut abuse, mut withheld, mut withheld_unless_shown, mut shown } =
            lists;
        subtract(&mut withheld_unless_shown, &mut shown);
        withheld.extend(withheld_unless_shown);
        subtract(&mut abuse, &mut withheld);
        subtract(&mut personal, &mut abuse);
        personal.extend(&withheld);
        personal.par_sort_unstable();
        Emails { personal, abuse, withheld }
    }

    /// Returns whether no address is to be removed.
    pub fn is_empty(&self) -> bool {
        self.personal.is_empty()
    }

    /// Returns whether the operator withholds the address with this fingerprint.
    pub fn is_withheld(&self, fingerprint: u64) -> bool {
        self.withheld.binary_search(&fingerprint).is_ok()
    }

    /// Finds the byte spans of the personal addresses in a text.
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
