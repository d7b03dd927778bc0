//! Parses a search by name, `api/v1/search?q=WORDS`, and says which names match it.

use super::{Cursor, Parameters, Refusal};
use crate::text::{Words, quote};

/// The most different words in a query. Each may cost reads.
const MAX_WORDS: usize = 12;
/// The most characters in a query.
const MAX_CHARACTERS: usize = 256;

/// A request for one page of the holders, AS numbers and networks whose names have some words.
#[derive(Debug)]
pub struct NameSearch {
    /// The query as it was given, for the link to the next page.
    pub text: String,
    /// The folded words in their [groups](Words::groups), sorted and without repeats. There is at least one.
    groups: Vec<Group>,
    /// Where to continue, or `None` for the first page.
    pub cursor: Option<Cursor>,
    /// The text that binds a cursor to this search. Clients hold cursors, so its form must not change.
    pub scope: String,
}

/// Words that a name may also have as one, as it may have `ATT` for `AT&T`. Most groups have only one.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    words: Vec<String>,
    joined: String,
}

/// How well a name matches a query. The better comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    /// Every word of the query, joined with its group, is a word of the name.
    Whole,
    /// Every word of the query, alone or joined with its group, begins a word of the name.
    Beginning,
}

impl NameSearch {
    /// Reads the parameters `q` and `cursor`.
    pub(super) fn parse(parameters: &Parameters) -> Result<NameSearch, Refusal> {
        let missing =
            || Refusal::bad_request("Give the words to search for, as in search?q=example+networks.");
        let text = parameters.get("q")?.ok_or_else(missing)?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(Refusal::bad_request(format!("The query {} is not UTF-8.", quote(text))));
        }
        if text.chars().count() > MAX_CHARACTERS {
            return Err(Refusal::bad_request(format!("A query may have {MAX_CHARACTERS} characters.")));
        }
        let folded = Words::of(text);
        let mut words: Vec<&str> = folded.runs().collect();
        words.sort_unstable();
        words.dedup();
        if words.is_empty() {
            return Err(Refusal::bad_request(format!("The query {} has no letter or digit.", quote(text))));
        }
        if words.len() > MAX_WORDS {
            return Err(Refusal::bad_request(format!("A query may have {MAX_WORDS} words.")));
        }
        let group = |words: Vec<&str>| Group {
            joined: words.concat(),
            words: words.into_iter().map(str::to_owned).collect(),
        };
        let mut groups: Vec<Group> = folded.groups().map(group).collect();
        groups.sort_unstable();
        groups.dedup();
        let scope =
            groups.iter().fold("names".to_owned(), |scope, group| scope + " " + &group.words.join("."));
        let cursor = parameters.get("cursor")?.map(|text| Cursor::decode(text, &scope)).transpose()?;
        Ok(NameSearch { text: text.to_owned(), groups, cursor, scope })
    }

    /// Returns whether the query is a single word.
    pub fn is_one_word(&self) -> bool {
        matches!(&self.groups[..], [group] if group.words.len() == 1)
    }

    /// Returns the words that every [whole match](Match::Whole) has.
    pub fn whole_words(&self) -> Vec<&str> {
        self.groups.iter().map(|group| &group.joined[..]).collect()
    }

    /// Returns the words of the query that begin a word of every matching name. There is at least one.
    pub fn beginnings(&self) -> Vec<&str> {
        let mut firsts: Vec<&str> =
            self.groups.iter().filter_map(|group| Some(&group.words.first()?[..])).collect();
        firsts.dedup();
        firsts
    }

    /// Returns how well a name matches, or `None` if it does not.
    pub fn matches(&self, name: &str) -> Option<Match> {
        let name = Words::of(name);
        let begins = |asked: &String| name.of_name().any(|word| word.starts_with(asked.as_str()));
        let is_found =
            |group: &Group| group.words.iter().all(begins) || group.words.len() > 1 && begins(&group.joined);
        let is_whole = |group: &Group| name.of_name().any(|word| word == group.joined);
        let quality = || if self.groups.iter().all(is_whole) { Match::Whole } else { Match::Beginning };
        self.groups.iter().all(is_found).then(quality)
    }
}
