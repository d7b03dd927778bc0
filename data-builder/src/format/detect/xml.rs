//! Chooses among the XML formats by the root element, and refuses what a failed download leaves behind.

use anyhow::{Result, bail};

use super::formats::{Formats, Outcome};
use crate::format::reader::Reader;
use crate::format::sink::Sink;
use crate::syntax::lines::Text;
use crate::syntax::xml::{Document, IS_HTML};

/// Reads a document with the first reader that recognises its root.
pub fn read(text: Text, formats: Formats, sink: &mut dyn Sink) -> Result<Outcome> {
    let mut document = Document::new(text);
    let Some(root) = document.root()? else { return Ok(Outcome::Unrecognised) };
    match root.name.to_ascii_lowercase().as_str() {
        "html" | "head" | "body" | "title" | "h1" => bail!(IS_HTML),
        "error" => bail!("this is a server's error page, not registry data: the download failed"),
        _ => {}
    }
    for reader in formats.readers() {
        if let Reader::Xml(reader) = reader
            && (reader.is_root)(&root)
        {
            return (reader.read)(&root, &mut document, sink).map(|()| Outcome::Read);
        }
    }
    Ok(Outcome::Unrecognised)
}
