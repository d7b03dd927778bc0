//! Streams XML one record at a time, so that a file of any size takes little memory.
//!
//! A reader asks a [`Document`] for its root, and then again and again for the next element that has a
//! record's name. Each comes as a tree of [`Element`]s, and all that lies between them is dropped. Entities
//! other than XML's own five are never expanded, since a small file could expand to any size.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rdap_edge::text::quote;

use super::lines::{Text, count_newlines};
use crate::limits;

/// The message for a file that turns out to be a web page.
pub const IS_HTML: &str =
    "this is an HTML page, not registry data: the download probably failed or needs a login";

/// An element with all that is in it. The names of elements and attributes have no namespace prefix.
#[derive(Default)]
pub struct Element {
    /// The name in the element's tag.
    pub name: String,
    /// The number of the line on which the element starts.
    pub line: u64,
    /// The element's own text, untrimmed and without that of its children.
    pub text: String,
    /// The message of a limit that the element is over, in which case it is not whole.
    pub fault: Option<String>,
    attributes: Vec<Attribute>,
    children: Vec<Element>,
}

struct Attribute {
    name: String,
    value: String,
}

impl Element {
    /// Returns the trimmed value of an attribute, or an empty string if there is none.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map_or("", |attribute| attribute.value.trim())
    }

    /// Returns every descendant at a path of names, in the document's order.
    pub fn at(&self, path: &[&str]) -> Vec<&Element> {
        let Some((name, rest)) = path.split_first() else { return vec![self] };
        self.children.iter().filter(|child| child.name == *name).flat_map(|child| child.at(rest)).collect()
    }

    /// Returns the trimmed text of the first child of this name, or an empty string if there is none.
    pub fn text_of(&self, name: &str) -> &str {
        self.children.iter().find(|child| child.name == name).map_or("", |child| child.text.trim())
    }
}

/// The parser's events, reduced to those that matter here. A comment, for one, is an empty `Text`.
enum Token {
    Open(Element),
    Text(String),
    Close,
    End,
}

/// An XML file that is being read.
pub struct Document<'a> {
    reader: Reader<TagFeed<'a>>,
    buffer: Vec<u8>,
    /// How many elements are open.
    depth: usize,
}

impl<'a> Document<'a> {
    /// Starts to read XML at the current position of `text`.
    pub fn new(text: Text<'a>) -> Self {
        let mut reader =
            Reader::from_reader(TagFeed { text, decoded: Vec::new(), consumed: 0, record_bytes: 0 });
        reader.config_mut().expand_empty_elements = true;
        Document { reader, buffer: Vec::new(), depth: 0 }
    }

    /// Reads the root's start tag, and returns its name and attributes, or `None` if the file has no element.
    pub fn root(&mut self) -> Result<Option<Element>> {
        loop {
            match self.token()? {
                Token::Open(root) => return Ok(Some(root)),
                Token::End => return Ok(None),
                Token::Text(_) | Token::Close => {}
            }
        }
    }

    /// Returns the next element that has one of these names, at any depth, or `None` at the end of the file.
    /// An element that is over a limit comes with its [`Element::fault`] set, and reading goes on after it.
    pub fn next_named(&mut self, names: &[&str]) -> Result<Option<Element>> {
        // `open` holds the record and its unclosed descendants, and `depth` is that of the record's parent.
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

    /// Returns the message of a limit that has been passed, if one has.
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
    // Attributes are read by HTML's laxer rules, so that a page gets far enough to be named as one.
    for attribute in start.html_attributes().with_checks(false) {
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        let name = attribute.key.local_name().as_ref().to_owned();
        element.attributes.push(Attribute { name, value: value.into_owned() });
    }
    Ok(element)
}

/// The parser's input. It decodes the text up to each `>` to UTF-8, counts lines, and measures the record.
struct TagFeed<'a> {
    text: Text<'a>,
    /// The piece that the parser is reading.
    decoded: Vec<u8>,
    /// How many bytes of that piece the parser has read.
    consumed: usize,
    /// How many bytes have been read since the current record began.
    record_bytes: usize,
}

impl TagFeed<'_> {
    /// Drops a text that is over the limit, up to the next tag, since the parser would hold all of it in
    /// memory. A tag that is itself over the limit cannot be dropped, and is an error.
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

impl BufRead for TagFeed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.decoded.len() {
            self.decoded.clear();
            self.consumed = 0;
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
        Ok(&self.decoded[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.text.line += count_newlines(&self.decoded[self.consumed..self.consumed + count]);
        self.consumed += count;
    }
}

impl Read for TagFeed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::lines::with_text;

    fn records(input: impl AsRef<[u8]>) -> Result<Vec<Element>, String> {
        with_text(input, |text| {
            let mut document = Document::new(text);
            let records = std::iter::from_fn(|| document.next_named(&["net"]).transpose());
            records.collect::<Result<_>>().map_err(|error| format!("{error:#}"))
        })
    }

    #[test]
    fn records_are_found_at_any_depth_and_without_namespace_prefixes() {
        let xml = "<a>\n<x:net x:id=' 1 '>own<b><c>2</c><c>3</c></b><d> 4 </d></x:net>\n<b><net/></b></a>";
        let [first, second] = &records(xml).unwrap()[..] else { panic!("not two records") };
        assert_eq!([first.line, second.line], [2, 3]);
        assert_eq!([first.attribute("id"), &first.text, first.text_of("d")], ["1", "own", "4"]);
        assert_eq!(first.at(&["b", "c"]).iter().map(|child| &child.text).collect::<Vec<_>>(), ["2", "3"]);
        assert_eq!([second.attribute("id"), second.text_of("d")], ["", ""]);
    }

    #[test]
    fn references_cdata_and_latin1_become_text() {
        let found = records(b"<net>&amp;&#x41;<![CDATA[<b>]]><!-- c -->\xe9</net>").unwrap();
        assert_eq!(found[0].text, "&A<b>é");
    }

    #[test]
    fn a_record_over_a_limit_has_a_fault_and_the_next_is_read() {
        for (content, fault) in [
            ("<b>".repeat(64) + &"</b>".repeat(64), "elements nest deeper than the limit of 64"),
            ("x".repeat(limits::RECORD_BYTES + 9), "the record is over the limit of 16777216 bytes"),
        ] {
            let found = records(format!("<a><net>{content}</net><net/></a>")).unwrap();
            let faults: Vec<_> = found.iter().map(|record| record.fault.as_deref()).collect();
            assert_eq!(faults, [Some(fault), None]);
        }
    }

    #[test]
    fn entities_web_pages_and_truncated_files_are_refused() {
        for (xml, cause) in [
            ("<!DOCTYPE a [<!ENTITY b 'c'>]><a/>", "the XML declares entities, which are never expanded"),
            ("<net>&nbsp;</net>", "the XML entity 'nbsp' is not expanded"),
            ("<!DOCTYPE html>", IS_HTML),
            ("<a><net/>", "the XML is truncated: it ends inside an element"),
        ] {
            assert_eq!(records(xml).err().unwrap(), format!("line 1: {cause}"));
        }
    }
}
