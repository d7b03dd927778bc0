//! Finds holders, AS numbers and networks by the words of their names.
//!
//! The results are the whole-word matches and then the others, each in the order of their
//! [places](Named::place). Every row has the whole name, so the rows of one word of the query are enough, and
//! the other words only filter them. A page takes its results from these sources in turn:
//!
//! 1. The whole-word matches are all in the [`WordList::Whole`] of any word, and the shortest is read.
//! 2. For a query of one word, its [`WordList::Leading`] has the first of the other matches.
//! 3. The rest are scattered over the words that begin with a word of the query. If those fit in one request,
//!    they are all read, and the first matches are kept.
//! 4. Otherwise every word of the query begins many names, and the table of all names by size is filtered.
//!
//! Steps 1, 2 and 4 read rows in the order of the results, so they can pause anywhere.

use std::collections::BTreeMap;
use std::ops::Range as Span;

use futures_util::future::try_join_all;

use super::failure::Failure;
use super::position::{Position, resume};
use crate::query::{Keys, Match, NameSearch};
use crate::snapshot::{
    Error, Named, NamedRow, PARALLEL_READS, Posting, Reader, Scan, Step, Store, TableId, WordList,
};

/// The most leaves that step 3 reads. The rest of the budget is for index blocks and the earlier steps.
const MAX_SORTED_LEAVES: usize = 96;

/// The results that one request returns.
#[derive(Debug)]
pub struct NamePage {
    /// The objects, the best match first.
    pub results: Vec<Named>,
    /// Where the next page starts, or `None` at the end of the results.
    pub next: Option<Keys>,
}

/// The first result that a search has not returned yet.
#[derive(Clone)]
struct NamePosition {
    among: Match,
    /// The lowest place that the result can have.
    place: Vec<u8>,
}

impl Position for NamePosition {
    fn read(keys: &[Vec<u8>]) -> Option<NamePosition> {
        let [among, place] = keys else { return None };
        let among = [Match::Whole, Match::Beginning].into_iter().find(|&known| among[..] == [known as u8])?;
        Some(NamePosition { among, place: place.clone() })
    }

    fn write(self) -> Vec<Vec<u8>> {
        vec![vec![self.among as u8], self.place]
    }
}

/// Returns the page that starts at the search's cursor. Refuses with 501 if the snapshot has no index of names.
pub async fn names<S: Store>(
    reader: &Reader<'_, S>,
    search: &NameSearch,
    page_size: usize,
) -> Result<NamePage, Failure> {
    let mut results = Vec::new();
    let next = resume(search.cursor.as_ref().map(|cursor| &cursor.keys), async |from| {
        let at = from.unwrap_or(NamePosition { among: Match::Whole, place: Vec::new() });
        let mut finder = Finder { reader, search, page_size, results: &mut results, at };
        Ok::<_, Error>((finder.fill().await? == Progress::Stopped).then_some(finder.at))
    });
    Ok(NamePage { next: next.await?, results })
}

/// How a step of the search ended.
#[derive(PartialEq)]
enum Progress {
    /// The step has no further result.
    Exhausted,
    /// The page is full or the budget is spent, and the position says where to go on.
    Stopped,
}

/// A word of the query, and the number of leaves that some of its rows lie in.
struct Rarest<'a> {
    word: &'a str,
    leaves: usize,
}

/// A page that is being filled.
struct Finder<'a, S> {
    reader: &'a Reader<'a, S>,
    search: &'a NameSearch,
    page_size: usize,
    results: &'a mut Vec<Named>,
    at: NamePosition,
}

impl<'a, S: Store> Finder<'a, S> {
    /// Runs the steps that the module lists.
    async fn fill(&mut self) -> Result<Progress, Error> {
        let begun = self.rarest(&self.search.beginnings(), Posting::starting_with).await?;
        let is_one_word = self.search.is_one_word();
        // The rows of the later steps follow a word's own, so reading ahead into them saves round trips.
        let all_rows = Posting::starting_with(begun.word);
        if self.at.among == Match::Whole {
            let keys = match is_one_word {
                true => WordList::Whole.prefix(begun.word)..all_rows.end.clone(),
                false => {
                    let words = self.search.whole_words();
                    WordList::Whole.keys(self.rarest(&words, |word| WordList::Whole.keys(word)).await?.word)
                }
            };
            if self.take_in_order(&TableId::NamesByWord, keys).await? == Progress::Stopped {
                return Ok(Progress::Stopped);
            }
            self.at = NamePosition { among: Match::Beginning, place: Vec::new() };
            if self.reader.is_out_of_budget() {
                return Ok(Progress::Stopped);
            }
        }
        let mut scattered = all_rows;
        if is_one_word {
            let leading = WordList::Leading.keys(begun.word);
            let keys = leading.start..scattered.end.clone();
            if self.take_in_order(&TableId::NamesByWord, keys).await? == Progress::Stopped {
                return Ok(Progress::Stopped);
            }
            scattered.start = leading.end;
        }
        let leaves = match is_one_word {
            true => self.reader.count_leaves(&TableId::NamesByWord, &scattered).await?,
            false => begun.leaves,
        };
        if leaves <= MAX_SORTED_LEAVES
            && let Some(first) = self.first_matches(scattered).await?
        {
            let is_full = first.into_iter().any(|(place, named)| !self.offer(&place, named));
            return Ok(if is_full { Progress::Stopped } else { Progress::Exhausted });
        }
        // A place has at most two bytes 0xff before the byte of its kind.
        self.take_in_order(&TableId::NamesBySize, Vec::new()..vec![0xff; 3]).await
    }

    /// Finds the word whose `keys` lie in the fewest leaves, and of those the longest.
    async fn rarest(
        &self,
        words: &[&'a str],
        keys: impl Fn(&str) -> Span<Vec<u8>>,
    ) -> Result<Rarest<'a>, Error> {
        let mut counted = Vec::new();
        // Each count reads up to two blocks at once.
        for words in words.chunks(PARALLEL_READS / 2) {
            let count = async |&word: &&'a str| {
                let leaves = self.reader.count_leaves(&TableId::NamesByWord, &keys(word)).await?;
                Ok::<_, Error>(Rarest { word, leaves })
            };
            counted.extend(try_join_all(words.iter().map(count)).await?);
        }
        let rarest = counted.into_iter().min_by_key(|rare| (rare.leaves, usize::MAX - rare.word.len()));
        Ok(rarest.unwrap_or(Rarest { word: "", leaves: 0 }))
    }

    /// Adds the next result to the page, and moves the position past it. If the page is full, it moves the
    /// position to the result instead, and returns `false`.
    fn offer(&mut self, place: &[u8], named: Named) -> bool {
        place.clone_into(&mut self.at.place);
        let has_room = self.results.len() < self.page_size;
        if has_room {
            self.results.push(named);
            self.at.place.push(0);
        }
        has_room
    }

    fn is_due(&self, named: &Named) -> bool {
        self.search.matches(&named.name) == Some(self.at.among)
    }

    /// Takes results from a list that is in the order of places. Its keys begin with `keys.start`, and leaves
    /// may be read ahead up to `keys.end`.
    async fn take_in_order(&mut self, table: &TableId, keys: Span<Vec<u8>>) -> Result<Progress, Error> {
        let list = &keys.start[..];
        let mut scan =
            Scan::new(self.reader, table, [list, &self.at.place].concat(), keys.end)?.expecting(u64::MAX);
        loop {
            match scan.next(|_| true).await? {
                Step::Row(row) => {
                    let Some(place) = row.key().strip_prefix(list) else { break };
                    let named = Named::decode(place, &row)?;
                    if self.is_due(&named) && !self.offer(place, named) {
                        return Ok(Progress::Stopped);
                    }
                }
                Step::Paused(key) => {
                    let Some(place) = key.strip_prefix(list) else { break };
                    place.clone_into(&mut self.at.place);
                    return Ok(Progress::Stopped);
                }
                Step::End => break,
            }
        }
        Ok(Progress::Exhausted)
    }

    /// Reads all rows in `keys`, and returns the first results by their places: one more than the page has room
    /// for. Returns `None` if the budget ends first, since any unread row could be the first.
    async fn first_matches(&self, keys: Span<Vec<u8>>) -> Result<Option<BTreeMap<Vec<u8>, Named>>, Error> {
        let table = TableId::NamesByWord;
        let wanted = self.page_size.saturating_sub(self.results.len()).saturating_add(1);
        let mut first = BTreeMap::<Vec<u8>, Named>::new();
        let mut scan = Scan::new(self.reader, &table, keys.start, keys.end)?.expecting(u64::MAX);
        loop {
            let row = match scan.next(|_| true).await? {
                Step::Row(row) => row,
                Step::Paused(_) => return Ok(None),
                Step::End => return Ok(Some(first)),
            };
            let NamedRow { place, .. } = NamedRow::split(&table, &row)?;
            let last = first.last_key_value().filter(|_| first.len() == wanted);
            if place < &self.at.place[..] || last.is_some_and(|(last, _)| place >= &last[..]) {
                continue;
            }
            let named = Named::decode(place, &row)?;
            if self.is_due(&named) {
                first.insert(place.to_vec(), named);
            }
            if first.len() > wanted {
                first.pop_last();
            }
        }
    }
}
