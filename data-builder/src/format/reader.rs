//! What a reader tells `detect`: how to recognise its format, and how to read it.

use std::io::Read;

use anyhow::Result;

use super::sink::Sink;
use crate::syntax::lines::Text;
use crate::syntax::{json, xml};

pub struct Format {
    /// As it stands in "expected ...". Formats may share one.
    pub name: &'static str,
    pub reader: Reader,
}

/// By the syntax that a format is written in.
pub enum Reader {
    Binary(BinaryReader),
    Lines(LineReader),
    Rows(RowReader),
    Xml(XmlReader),
    Json(JsonReader),
}

pub struct BinaryReader {
    pub starts_so: fn(head: &[u8]) -> bool,
    /// Whether a file that has no other format is a broken one of this, to judge by its name.
    pub is_named_so: fn(name: &str) -> bool,
    pub read: fn(&mut dyn Read, name: &str, &mut dyn Sink) -> Result<()>,
}

pub struct LineReader {
    /// Whether a line shows that the file has this format. Lines before the first are passed over.
    pub starts_at: fn(line: &str) -> bool,
    /// Whether an earlier line is data too, though it proves nothing.
    pub may_start_at: Option<fn(line: &str) -> bool>,
    pub read: fn(Text, &mut dyn Sink) -> Result<()>,
}

/// Of a format that has no header, so that only the shape of its lines tells it.
pub struct RowReader {
    pub is_row: fn(line: &str) -> bool,
    /// Gets the whole file, with its comments.
    pub read: fn(Text, &mut dyn Sink) -> Result<()>,
}

/// In a file of rows.
pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%', ';'])
}

pub struct XmlReader {
    pub is_root: fn(&xml::Element) -> bool,
    pub read: fn(root: &xml::Element, &mut xml::Document, &mut dyn Sink) -> Result<()>,
}

pub struct JsonReader {
    pub recognises: fn(&json::Document) -> bool,
    pub read: JsonRead,
}

pub enum JsonRead {
    Whole(fn(&json::Document, &mut dyn Sink) -> Result<()>),
    /// The object says how to read those after it.
    Header(fn(&json::Document, &mut dyn Sink) -> Result<Box<dyn Sequence>>),
}

/// The JSON objects that follow a header.
pub trait Sequence {
    /// False for an object that is no part of the sequence.
    fn read(&self, document: &json::Document, sink: &mut dyn Sink) -> bool;

    fn finish(&self, _sink: &mut dyn Sink) -> Result<()> {
        Ok(())
    }
}

impl Format {
    pub const fn lines(
        name: &'static str,
        starts_at: fn(&str) -> bool,
        read: fn(Text, &mut dyn Sink) -> Result<()>,
    ) -> Format {
        Format { name, reader: Reader::Lines(LineReader { starts_at, may_start_at: None, read }) }
    }

    pub const fn rows(
        name: &'static str,
        is_row: fn(&str) -> bool,
        read: fn(Text, &mut dyn Sink) -> Result<()>,
    ) -> Format {
        Format { name, reader: Reader::Rows(RowReader { is_row, read }) }
    }

    /// Whether a line of text is a sign of this format.
    pub fn claims(&self, line: &str) -> bool {
        match &self.reader {
            Reader::Lines(reader) => (reader.starts_at)(line),
            Reader::Rows(reader) => (reader.is_row)(line),
            _ => false,
        }
    }

    pub const fn json(name: &'static str, recognises: fn(&json::Document) -> bool, read: JsonRead) -> Format {
        Format { name, reader: Reader::Json(JsonReader { recognises, read }) }
    }
}
