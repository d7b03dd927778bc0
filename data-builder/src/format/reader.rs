//! What a reader declares to `detect`: how to recognise its format, and how to read it.
//!
//! Each reader has a constant [`Format`], which holds a name and a [`Reader`]. The variant of that says which
//! syntax the format is written in, and holds the functions that suit the syntax. A function that reads
//! returns an error only if the whole file is unusable. It reports a bad record to the sink.

use std::io::Read;

use anyhow::Result;

use super::sink::Sink;
use crate::syntax::lines::Text;
use crate::syntax::{json, xml};

/// One input format.
pub struct Format {
    /// The name in messages, worded to follow "expected". Formats may share one.
    pub name: &'static str,
    /// How the format is recognised and read.
    pub reader: Reader,
}

/// The functions that recognise and read a format, by the syntax that it is written in.
pub enum Reader {
    /// A format that is not text.
    Binary(BinaryReader),
    /// A text format that one line gives away, such as a header or the first line of an object.
    Lines(LineReader),
    /// A text format of plain rows, any one of which might also stand in another kind of file.
    Rows(RowReader),
    /// A format that is known by its root element.
    Xml(XmlReader),
    /// A format that is known by the members of a top-level object.
    Json(JsonReader),
}

/// The reader of a format that is not text.
pub struct BinaryReader {
    /// Returns whether the first bytes of a file are those of this format.
    pub has_magic: fn(head: &[u8]) -> bool,
    /// Returns whether a file that is empty or unrecognised is a broken one of this format, to judge by its
    /// name.
    pub has_file_name: fn(name: &str) -> bool,
    /// Reads the file, whose bytes have not been decoded as text.
    pub read: fn(&mut dyn Read, name: &str, &mut dyn Sink) -> Result<()>,
}

/// The reader of a text format that one line gives away.
pub struct LineReader {
    /// Returns whether a line shows that the file has this format. Lines before the first such line are
    /// passed over as a title.
    pub starts_at: fn(line: &str) -> bool,
    /// Returns whether an earlier line is data too, though it proves nothing. Reading then starts there.
    pub may_start_at: Option<fn(line: &str) -> bool>,
    /// Reads the file from its first line of data.
    pub read: fn(Text, &mut dyn Sink) -> Result<()>,
}

/// The reader of a format that has no header, so that only the shape of its lines gives it away.
pub struct RowReader {
    /// Returns whether a line has the shape of a row.
    pub is_row: fn(line: &str) -> bool,
    /// Reads the whole file, with its title and comments.
    pub read: fn(Text, &mut dyn Sink) -> Result<()>,
}

/// Returns whether a line is a comment in a file of rows.
pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%', ';'])
}

/// The reader of an XML format.
pub struct XmlReader {
    /// Returns whether a root element, of which only the start tag has been read, is that of this format.
    pub is_root: fn(&xml::Element) -> bool,
    /// Reads the rest of the document.
    pub read: fn(root: &xml::Element, &mut xml::Document, &mut dyn Sink) -> Result<()>,
}

/// The reader of a JSON format. It is chosen anew for each top-level object of a file.
pub struct JsonReader {
    /// Returns whether a top-level object belongs to this format.
    pub recognises: fn(&json::Document) -> bool,
    /// How such an object is read.
    pub read: JsonRead,
    /// What happens to an object that an earlier format recognises too.
    pub overlap: Overlap,
}

/// Whether a JSON format may share an object with a format that precedes it in the list of formats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    /// The earlier format reads the object. The members of most formats overlap by design, and the list is
    /// in the order that resolves that.
    Allowed,
    /// The file is refused as ambiguous, with both formats named.
    Refused,
}

/// How a recognised JSON object is read.
pub enum JsonRead {
    /// The object holds data, and is read by itself.
    Whole(fn(&json::Document, &mut dyn Sink) -> Result<()>),
    /// The object is a header, and gives the reader of the objects after it.
    Header(fn(&json::Document, &mut dyn Sink) -> Result<Box<dyn Sequence>>),
    /// The object is the first of a sequence that has no header. The reader that this gives starts with it.
    First(fn() -> Box<dyn Sequence>),
}

/// The reader of the JSON objects that belong together, such as those that follow a header.
pub trait Sequence {
    /// Reads one object. Returns false if it is no part of the sequence, so that another format may read it.
    fn read(&self, document: &json::Document, sink: &mut dyn Sink) -> bool;

    /// Checks that the sequence was whole. It is called at the next header, or at the end of the file.
    fn finish(&self, _sink: &mut dyn Sink) -> Result<()> {
        Ok(())
    }

    /// Returns whether the sequence is still of use if the file ends inside its next object.
    fn may_be_cut(&self) -> bool {
        false
    }
}

impl Format {
    /// Declares a format that has a [`LineReader`], and whose data starts at the line that gives it away.
    pub const fn lines(
        name: &'static str,
        starts_at: fn(&str) -> bool,
        read: fn(Text, &mut dyn Sink) -> Result<()>,
    ) -> Format {
        Format { name, reader: Reader::Lines(LineReader { starts_at, may_start_at: None, read }) }
    }

    /// Declares a format that has a [`RowReader`].
    pub const fn rows(
        name: &'static str,
        is_row: fn(&str) -> bool,
        read: fn(Text, &mut dyn Sink) -> Result<()>,
    ) -> Format {
        Format { name, reader: Reader::Rows(RowReader { is_row, read }) }
    }

    /// Returns whether a line of text is a sign of this format.
    pub fn claims(&self, line: &str) -> bool {
        match &self.reader {
            Reader::Lines(reader) => (reader.starts_at)(line),
            Reader::Rows(reader) => (reader.is_row)(line),
            _ => false,
        }
    }

    /// Declares a JSON format that leaves an object to any earlier format that recognises it too.
    pub const fn json(name: &'static str, recognises: fn(&json::Document) -> bool, read: JsonRead) -> Format {
        Format { name, reader: Reader::Json(JsonReader { recognises, read, overlap: Overlap::Allowed }) }
    }
}
