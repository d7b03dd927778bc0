//! What an RDAP server answers: an object, search results or an error.

use anyhow::{Result, bail};

use super::object::object;
use crate::format::reader::{Format, JsonRead};
use crate::format::records::each_element;
use crate::format::sink::Sink;
use crate::format::skip::{Skip, bad};
use crate::syntax::json::{Document, text};

pub const FORMAT: Format = Format::json("RDAP JSON", is_answer, JsonRead::Whole(read));

fn results<'a>(document: &'a Document) -> impl Iterator<Item = &'a str> {
    document.names().filter(|name| name.ends_with("SearchResults"))
}

fn is_answer(document: &Document) -> bool {
    document.has("objectClassName") || results(document).next().is_some() || document.has("errorCode")
}

fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    if document.has("objectClassName") {
        sink.record(document.line, |sink| object(&document.whole().map_err(bad)?, None, sink));
        return Ok(());
    }
    if results(document).next().is_none() {
        return error(document, sink);
    }
    results(document)
        .try_for_each(|name| each_element(document, name, sink, |found, sink| object(found, None, sink)))
}

/// A 404 is a true answer. Any other error stands where data should have been.
fn error(document: &Document, sink: &mut dyn Sink) -> Result<()> {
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
