//! Reads a saved answer of an RDAP server: one object, search results or an error.

use anyhow::{Result, bail};

use super::object::read_object;
use crate::format::reader::{Format, JsonRead};
use crate::format::records::each_element;
use crate::format::sink::Sink;
use crate::format::skip::{Skip, bad};
use crate::syntax::json::{Document, text};

/// The format of RDAP answers. A file may have several, in an array or as JSON Lines.
pub const FORMAT: Format = Format::json("RDAP JSON", is_answer, JsonRead::Whole(read));

/// Returns the names of the members that hold search results, such as `ipSearchResults`.
fn results_members<'a>(document: &'a Document) -> impl Iterator<Item = &'a str> {
    document.names().filter(|name| name.ends_with("SearchResults"))
}

fn is_answer(document: &Document) -> bool {
    document.has("objectClassName") || results_members(document).next().is_some() || document.has("errorCode")
}

fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    if document.has("objectClassName") {
        sink.record(document.line, |sink| read_object(&document.whole().map_err(bad)?, None, sink));
        return Ok(());
    }
    if results_members(document).next().is_none() {
        return read_error(document, sink);
    }
    results_members(document)
        .try_for_each(|name| each_element(document, name, sink, |found, sink| read_object(found, None, sink)))
}

/// Handles a saved error. A 404 is a true answer, and is only counted. Any other error stands where data
/// should have been: it fails the build if it is on the file's first line, and is a bad record otherwise.
fn read_error(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    let code = text(&document.member("errorCode"));
    let cause = format!("this is an RDAP error ({code}), not registry data: the download failed");
    if code != "404" && document.line == 1 {
        bail!(cause);
    }
    let skip =
        if code == "404" { Skip::Unserved("saved RDAP answers that say 404".into()) } else { bad(cause) };
    sink.record(document.line, |_| Err(skip));
    Ok(())
}
