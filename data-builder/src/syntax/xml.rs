//! XML, streamed one record at a time. Entities other than XML's own five are never expanded.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rdap_edge::text::quote;

use super::lines::{Text, count_newlines};
use crate::limits;

pub const IS_HTML: &str =
    "this is an HTML page, not registry data: the download probably failed or needs a login";

/// Names are without their namespace prefix.
#[derive(Default)]
pub struct Element {
    pub name: String,
    pub line: u64,
    /// Its own text, without that of its children.
    pub text: String,
    /// The limit that it is over, in which case it is not whole.
    pub fault: Option<String>,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
}

impl Element {
    /// Empty if there is no such attribute.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes.iter().find(|(given, _)| given == name).map_or("", |(_, value)| value.trim())
    }

    /// The descendants at a path of names.
    pub fn at(&self, path: &[&str]) -> Vec<&Element> {
        let Some((name, rest)) = path.split_first() else { return vec![self] };
        self.children.iter().filter(|child| child.name == *name).flat_map(|child| child.at(rest)).collect()
    }

    /// Empty if there is no such child.
    pub fn text_of(&self, name: &str) -> &str {
        self.children.iter().find(|child| child.name == name).map_or("", |child| child.text.trim())
    }
}

enum Token {
    Open(Element),
    Text(String),
    Close,
    End,
}

pub struct Document<'a> {
    reader: Reader<Source<'a>>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<'a> Document<'a> {
    pub fn new(text: Text<'a>) -> Self {
        let mut reader = Reader::from_reader(Source { text, decoded: Vec::new(), at: 0, record_bytes: 0 });
        reader.config_mut().expand_empty_elements = true;
        Document { reader, buffer: Vec::new(), depth: 0 }
    }

    /// The root's name and attributes. `None` if the file is no XML after all.
    pub fn root(&mut self) -> Result<Option<Element>> {
        loop {
            match self.token()? {
                Token::Open(root) => return Ok(Some(root)),
                Token::End => return Ok(None),
                Token::Text(_) | Token::Close => {}
            }
        }
    }

    /// The next element with one of these names, at any depth, with all that is in it.
    pub fn next_named(&mut self, names: &[&str]) -> Result<Option<Element>> {
        let (mut open, mut depth) = (Vec::<Element>::new(), 0);
        loop {
            if open.is_empty() {
                depth = self.depth;
                self.reader.get_mut().record_bytes = 0;
            }
            if let Some(fault) = self.fault() {
                let Some(record) = open.drain(..).next() else { bail!(fault) };
                self.pass_over(depth).context(fault.clone())?;
                return Ok(Some(Element { fault: Some(fault), ..record }));
            }
            match (self.token()?, open.last_mut()) {
                (Token::End, _) => return Ok(None),
                (Token::Open(element), parent) if parent.is_some() || names.contains(&&*element.name) => {
                    open.push(element)
                }
                (Token::Text(text), Some(element)) => element.text.push_str(&text),
                (Token::Close, Some(_)) => match (open.pop(), open.last_mut()) {
                    (element, Some(parent)) => parent.children.extend(element),
                    (element, None) => return Ok(element),
                },
                _ => {}
            }
        }
    }

    fn fault(&self) -> Option<String> {
        if self.depth > limits::NESTING {
            return Some(format!("elements nest deeper than the limit of {}", limits::NESTING));
        }
        (self.reader.get_ref().record_bytes > limits::RECORD_BYTES)
            .then(|| format!("the record is over the limit of {} bytes", limits::RECORD_BYTES))
    }

    /// Reads on until the elements below a depth are closed.
    fn pass_over(&mut self, depth: usize) -> Result<()> {
        while self.depth > depth {
            self.token()?;
        }
        Ok(())
    }

    fn token(&mut self) -> Result<Token> {
        let line = self.reader.get_ref().text.line + 1;
        self.next_token(line).with_context(|| format!("line {line}"))
    }

    fn next_token(&mut self, line: u64) -> Result<Token> {
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        Ok(match event.map_err(|error| anyhow::anyhow!("the XML is truncated or malformed: {error}"))? {
            Event::Start(start) => {
                self.depth += 1;
                Token::Open(element(&start, line)?)
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                Token::Close
            }
            Event::Text(text) => Token::Text(text.xml10_content().into_owned()),
            Event::CData(text) => Token::Text(text.xml10_content().into_owned()),
            Event::GeneralRef(name) => Token::Text(match name.resolve_char_ref()? {
                Some(character) => character.into(),
                None => quick_xml::escape::resolve_xml_entity(&name)
                    .with_context(|| format!("the XML entity {} is not expanded", quote(&name)))?
                    .into(),
            }),
            Event::DocType(text) if text.trim_start().to_ascii_lowercase().starts_with("html") => {
                bail!(IS_HTML)
            }
            Event::DocType(text) if text.contains("<!ENTITY") => {
                bail!("the XML declares entities, which are never expanded")
            }
            Event::Eof if self.depth > 0 => bail!("the XML is truncated: it ends inside an element"),
            Event::Eof => Token::End,
            _ => Token::Text(String::new()),
        })
    }
}

fn element(start: &BytesStart, line: u64) -> Result<Element> {
    let mut element = Element { name: start.local_name().as_ref().to_owned(), line, ..Element::default() };
    // HTML's rules, so that a page gets far enough to be named as one.
    for attribute in start.html_attributes().with_checks(false) {
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        element.attributes.push((attribute.key.local_name().as_ref().to_owned(), value.into_owned()));
    }
    Ok(element)
}

/// Feeds the parser UTF-8 one tag at a time, counts lines, and bounds a record.
struct Source<'a> {
    text: Text<'a>,
    decoded: Vec<u8>,
    at: usize,
    record_bytes: usize,
}

impl Source<'_> {
    /// Goes on at the next tag, since the parser would hold all of a text however long.
    fn pass_over_text(&mut self) -> io::Result<()> {
        while !self.decoded.contains(&b'<') {
            self.text.line += count_newlines(&std::mem::take(&mut self.decoded));
            if self.text.bytes.take(1 << 20).read_until(b'<', &mut self.decoded)? == 0 {
                break;
            }
        }
        if self.decoded.first().is_none_or(|&first| first == b'<') && self.decoded.len() != 1 {
            return Err(io::Error::other(format!(
                "a record is over the limit of {} bytes",
                limits::RECORD_BYTES
            )));
        }
        Ok(())
    }
}

impl BufRead for Source<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.decoded.len() {
            self.decoded.clear();
            self.at = 0;
            let most = limits::RECORD_BYTES + 1;
            let read = self.text.bytes.take(most as u64).read_until(b'>', &mut self.decoded)?;
            self.record_bytes = self.record_bytes.saturating_add(read);
            if read == most {
                self.pass_over_text()?;
            }
            if let std::borrow::Cow::Owned(text) = self.text.charset.decode(&self.decoded) {
                self.decoded = text.into_bytes();
            }
        }
        Ok(&self.decoded[self.at..])
    }

    fn consume(&mut self, count: usize) {
        self.text.line += count_newlines(&self.decoded[self.at..self.at + count]);
        self.at += count;
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
