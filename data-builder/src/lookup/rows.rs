//! The lines or the CSV rows at the start of some bytes, as far as they are whole.

use csv_core::ReadRecordResult;

use crate::input::charset::Charset;

/// A longer line is no value, and only its start is shown.
const LINE_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct Lines {
    /// Inside a line that was too long.
    is_skipping: bool,
}

impl Lines {
    /// The next line, which may be blank, and how many bytes it takes.
    pub fn next<'a>(&mut self, bytes: &'a [u8], has_ended: bool) -> Option<(&'a [u8], usize)> {
        let end = memchr::memchr2(b'\n', b'\r', bytes);
        if end.is_none() && (bytes.is_empty() || !has_ended && bytes.len() <= LINE_BYTES) {
            return None;
        }
        let line = &bytes[..end.unwrap_or(bytes.len()).min(LINE_BYTES)];
        let was_skipping = std::mem::replace(&mut self.is_skipping, end.is_none());
        Some((if was_skipping { &[] } else { line }, end.map_or(bytes.len(), |end| end + 1)))
    }
}

pub struct Rows {
    reader: csv_core::Reader,
    charset: Charset,
    /// A line feed now would belong to the row before.
    is_after_return: bool,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Rows {
    pub fn new(delimiter: u8) -> Rows {
        Rows {
            reader: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
            charset: Charset::new(None),
            is_after_return: false,
            text: vec![0; 1 << 10],
            ends: vec![0; 16],
        }
    }

    /// The cells of the next row, which a blank line has none of, and how many bytes it takes.
    pub fn next(&mut self, bytes: &[u8], has_ended: bool) -> Option<(Vec<String>, usize)> {
        let start = usize::from(self.is_after_return && bytes.first() == Some(&b'\n'));
        let (cells, length) = match bytes.get(start)? {
            // The library would pass over it.
            b'\n' | b'\r' => (Vec::new(), 1),
            _ => self.record(&bytes[start..], has_ended)?,
        };
        self.is_after_return = bytes[..start + length].ends_with(b"\r");
        Some((cells, start + length))
    }

    fn record(&mut self, bytes: &[u8], has_ended: bool) -> Option<(Vec<String>, usize)> {
        self.reader.reset();
        let (mut read, mut written, mut count) = (0, 0, 0);
        loop {
            if read == bytes.len() && !has_ended {
                return None;
            }
            let (result, more_read, more_written, more_cells) =
                self.reader.read_record(&bytes[read..], &mut self.text[written..], &mut self.ends[count..]);
            (read, written, count) = (read + more_read, written + more_written, count + more_cells);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.text.resize(self.text.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(self.ends.len() * 2, 0),
                ReadRecordResult::Record | ReadRecordResult::End => break,
            }
        }
        let starts = std::iter::once(&0).chain(&self.ends);
        let cell =
            |(&start, &end): (&usize, &usize)| self.charset.decode(&self.text[start..end]).into_owned();
        Some((starts.zip(&self.ends[..count]).map(cell).collect(), read))
    }
}
