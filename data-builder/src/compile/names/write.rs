//! Sorts the named objects, and writes the tables `names by size` and `names by word`.
//!
//! The objects are sorted by their places once. From then on an object is its *rank* in that order, so the list
//! of a word is a vector of numbers that is sorted as it is made. No rank is stored.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use foldhash::HashMap;
use rayon::prelude::*;
use rdap_edge::snapshot::{BlockSink, Mask, Named, NewRow, Table, TableId, TableWriter, WordList};
use rdap_edge::text::{Words, shared_prefix};

use super::packed::{Encoded, Packed};
use crate::terminal;

/// The length of a [`WordList::Leading`]: two pages of the default size, and the row that tells of a third.
const LEADING_ROWS: usize = 101;
/// The least size of the rows that get a leading list, so that small blocks do not give every term one.
const MIN_CROWDED_BYTES: usize = 16 << 10;

/// The objects that have one word.
#[derive(Default)]
struct Postings {
    /// Their ranks, in ascending order.
    ranks: Vec<u32>,
    /// About the bytes of their rows.
    bytes: usize,
}

/// A word of the index.
struct Word {
    text: Box<str>,
    ranks: Vec<u32>,
    /// About the bytes of the rows of this word and all before it.
    bytes_so_far: usize,
}

/// Writes both tables.
pub fn write_name_tables(
    named: &[Packed],
    sink: &(impl BlockSink + Sync),
    block_bytes: usize,
) -> Result<[Table; 2]> {
    let mut objects = Vec::with_capacity(named.iter().map(|packed| packed.iter().count()).sum());
    objects.extend(named.iter().flat_map(Packed::iter));
    let _progress = terminal::count_progress("Indexing names", objects.len() as u64);
    objects.par_sort_unstable_by(|a, b| a.place().cmp(b.place()));
    let by_size = || {
        let mut writer = TableWriter::new(sink, block_bytes);
        for object in &objects {
            writer.push(NewRow { key: object.place(), mask: Mask(0), value: object.value(), cards: &[] })?;
        }
        writer.finish(TableId::NamesBySize, true)
    };
    let (by_word, by_size) =
        rayon::join(|| write_by_word(&objects, &sorted_words(&objects)?, sink, block_bytes), by_size);
    Ok([by_word?, by_size?])
}

/// Returns every word of the objects' names, in order.
fn sorted_words(objects: &[Encoded]) -> Result<Vec<Word>> {
    let mut by_word = HashMap::<Box<str>, Postings>::default();
    for (rank, object) in (0..).zip(objects) {
        let named = Named::read(object.place(), object.value()).context("a name cannot be read back")?;
        for word in Words::of(&named.name).of_name() {
            let postings = match by_word.get_mut(&*word) {
                Some(postings) => postings,
                None => by_word.entry(Box::from(&*word)).or_default(),
            };
            if postings.ranks.last() != Some(&rank) {
                postings.ranks.push(rank);
                postings.bytes += word.len() + object.row_bytes();
            }
        }
    }
    let word = |(text, Postings { ranks, bytes })| Word { text, ranks, bytes_so_far: bytes };
    let mut words: Vec<Word> = by_word.into_iter().map(word).collect();
    words.par_sort_unstable_by(|a, b| a.text.cmp(&b.text));
    let mut total = 0;
    for word in &mut words {
        total += word.bytes_so_far;
        word.bytes_so_far = total;
    }
    Ok(words)
}

/// Writes the list of each word, and a leading list for each term that begins too many rows to read at once.
fn write_by_word(
    objects: &[Encoded],
    words: &[Word],
    sink: &impl BlockSink,
    block_bytes: usize,
) -> Result<Table> {
    // A leaf has at least half the block size, and two round trips read at least six whole leaves.
    let crowded_bytes = (block_bytes.saturating_mul(5) / 2).max(MIN_CROWDED_BYTES);
    let mut writer = TableWriter::new(sink, block_bytes);
    let mut write = |list: WordList, term: &str, ranks: &[u32]| {
        let mut key = list.prefix(term);
        let length = key.len();
        ranks.iter().try_for_each(|&rank| {
            let object = objects[rank as usize];
            key.truncate(length);
            key.extend_from_slice(object.place());
            writer.push(NewRow { key: &key, mask: Mask(0), value: object.value(), cards: &[] })
        })
    };
    for (at, word) in words.iter().enumerate() {
        let previous = at.checked_sub(1).map(|previous| &words[previous]);
        let bytes_before = previous.map_or(0, |previous| previous.bytes_so_far);
        // The shorter beginnings of this word had their turn with the previous one.
        let shared =
            previous.map_or(0, |previous| shared_prefix(previous.text.as_bytes(), word.text.as_bytes()));
        for term in (shared + 1..word.text.len()).filter_map(|length| word.text.get(..length)) {
            let Some(longer) = crowded(&words[at..], term, bytes_before.saturating_add(crowded_bytes)) else {
                break;
            };
            write(WordList::Leading, term, &leading(longer, &[]))?;
        }
        write(WordList::Whole, &word.text, &word.ranks)?;
        if let Some(longer) =
            crowded(&words[at + 1..], &word.text, word.bytes_so_far.saturating_add(crowded_bytes))
        {
            write(WordList::Leading, &word.text, &leading(longer, &word.ranks))?;
        }
    }
    Ok(writer.finish(TableId::NamesByWord, false)?)
}

/// Returns those of the first `words` that begin with `term`, if their rows reach past `limit`.
fn crowded<'a>(words: &'a [Word], term: &str, limit: usize) -> Option<&'a [Word]> {
    // Nearly all terms begin only a few words, so walking those is quicker than a binary search.
    let mut begun = words.iter().take_while(|word| word.text.starts_with(term));
    let is_crowded = begun.any(|word| word.bytes_so_far > limit);
    is_crowded.then(|| &words[..words.partition_point(|word| word.text.starts_with(term))])
}

/// Returns the lowest ranks that any of the words has, except those in the sorted list `whole`.
fn leading(words: &[Word], whole: &[u32]) -> Vec<u32> {
    let mut lowest = BTreeSet::new();
    for word in words {
        for rank in word.ranks.iter().filter(|rank| whole.binary_search(rank).is_err()) {
            if lowest.len() == LEADING_ROWS && lowest.last() <= Some(rank) {
                break;
            }
            lowest.insert(*rank);
            if lowest.len() > LEADING_ROWS {
                lowest.pop_last();
            }
        }
    }
    lowest.into_iter().collect()
}
