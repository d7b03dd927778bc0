//! Writes the data section of a MaxMind database, in which what repeats is stored only once.
//!
//! Go's verifier refuses a value at the top of the section that the tree does not lead to. So the section holds
//! only records. A key or a text stands inside the first record that uses it, and later records point there.

use std::io::Write;

use anyhow::{Context, Result};
use foldhash::HashMap;
use rdap_edge::summary::Member;

use super::encoding::{Kind, put_head, put_number, put_pointer, put_text};

/// The error for a database whose offsets do not fit 32 bits.
pub const TOO_LARGE: &str = "the snapshot needs more than the 4 GiB that a MaxMind database can address";
/// The most texts and records whose offsets are kept, which bounds memory. Past it all are forgotten, and that
/// only costs some repeats in the file.
const MAX_KNOWN_VALUES: usize = 1 << 21;
/// The longest text that is repeated in every record, since a pointer to it would be no shorter.
const MAX_UNSHARED_BYTES: usize = 4;

/// A data section, which is written out as it grows.
pub struct Data<W> {
    /// The destination of the section's bytes.
    pub out: W,
    /// The bytes written so far, which is also the offset of the next record.
    pub length: u32,
    /// The offsets of the keys. These are never forgotten, since pointers to the start of the section are the
    /// shortest.
    keys: HashMap<&'static str, u32>,
    /// The offsets of texts and records, by their encoding. That of a record is its [`Self::identity`].
    offsets: HashMap<Box<[u8]>, u32>,
    /// The current record as it is written, with the keys and texts that it is the first to use.
    record: Vec<u8>,
    /// The current record with pointers for those too, which is how an equal record will be encoded later.
    identity: Vec<u8>,
}

impl<W: Write> Data<W> {
    /// Starts an empty section.
    pub fn new(out: W) -> Data<W> {
        let (keys, offsets) = Default::default();
        Data { out, length: 0, keys, offsets, record: Vec::new(), identity: Vec::new() }
    }

    /// Returns the offset of the record with these members, after writing it unless an equal one is known.
    /// The format has no null, so unknown members are left out, and without a known one there is no record.
    pub fn store(&mut self, members: &[(&'static str, Member)]) -> Result<Option<u32>> {
        let known = || members.iter().filter(|(_, member)| !matches!(member, Member::Unknown));
        let pairs = known().count();
        if pairs == 0 {
            return Ok(None);
        }
        if self.offsets.len() >= MAX_KNOWN_VALUES - members.len() {
            self.offsets.clear();
        }
        self.record.clear();
        self.identity.clear();
        self.put(|out| put_head(out, Kind::Map, pairs));
        for &(key, member) in known() {
            let here = self.next_offset()?;
            let offset = *self.keys.entry(key).or_insert(here);
            self.put_shared(key, offset, here);
            self.put_member(member)?;
        }
        // A record that is the first to use a key or a text points into itself, so it equals no earlier one.
        if let Some(&offset) = self.offsets.get(&self.identity[..]) {
            return Ok(Some(offset));
        }
        let offset = self.length;
        self.length = self.next_offset()?;
        self.out.write_all(&self.record)?;
        self.offsets.insert(self.identity[..].into(), offset);
        Ok(Some(offset))
    }

    /// Returns the offset that the current record's next byte will have.
    fn next_offset(&self) -> Result<u32> {
        self.length.checked_add(self.record.len() as u32).context(TOO_LARGE)
    }

    /// Appends a member's value to the current record.
    fn put_member(&mut self, member: Member) -> Result<()> {
        match member {
            Member::Text(text) if text.len() > MAX_UNSHARED_BYTES => {
                let here = self.next_offset()?;
                let offset = self.text_offset(text, here);
                self.put_shared(text, offset, here);
            }
            Member::Text(text) => self.put(|out| put_text(out, text)),
            Member::Number(number) => self.put(|out| put_number(out, Kind::U32, number.into())),
            Member::Numbers(numbers) => self.put(|out| {
                put_head(out, Kind::Array, numbers.len());
                numbers.iter().for_each(|&number| put_number(out, Kind::U32, number.into()));
            }),
            Member::Unknown => {}
        }
        Ok(())
    }

    /// Returns the offset of a text's earlier copy. If none is known, the text is noted as standing `here`.
    fn text_offset(&mut self, text: &str, here: u32) -> u32 {
        // The end of the record serves as a buffer, which saves an allocation for every known text.
        let start = self.record.len();
        put_text(&mut self.record, text);
        let encoded = &self.record[start..];
        let known = self.offsets.get(encoded).copied();
        if known.is_none() {
            self.offsets.insert(encoded.into(), here);
        }
        self.record.truncate(start);
        known.unwrap_or(here)
    }

    /// Appends a key or a text whose place is `offset`: the text itself if that is `here`, or else a pointer.
    fn put_shared(&mut self, text: &str, offset: u32, here: u32) {
        if offset == here {
            put_text(&mut self.record, text);
            put_pointer(&mut self.identity, offset);
        } else {
            self.put(|out| put_pointer(out, offset));
        }
    }

    /// Appends the same bytes to the record and to its identity.
    fn put(&mut self, encode: impl Fn(&mut Vec<u8>)) {
        encode(&mut self.record);
        encode(&mut self.identity);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_texts_stand_inside_the_first_record_that_uses_them() {
        let mut data = Data::new(Vec::new());
        let first = [("a", Member::Text("Alder")), ("b", Member::Text("Alder"))];
        let second = [("a", Member::Unknown), ("b", Member::Text("Alder"))];
        let offsets = [&first[..], &first, &second, &second[..1]].map(|members| data.store(members).unwrap());
        assert_eq!(offsets, [Some(0), Some(0), Some(13), None]);
        assert_eq!(data.out, b"\xe2\x41a\x45Alder\x41b\x20\x03\xe1\x20\x09\x20\x03");
    }
}
