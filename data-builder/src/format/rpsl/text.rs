//! A dump: RPSL objects as paragraphs.

use anyhow::Result;

use super::object::{DEFAULT_SOURCE, is_class, object};
use crate::format::reader::{Format, LineReader, Reader};
use crate::format::records::each_paragraph;
use crate::format::sink::Sink;
use crate::syntax::attributes::attribute_name;
use crate::syntax::lines::Text;

pub const FORMAT: Format = Format {
    name: "RPSL",
    reader: Reader::Lines(LineReader { starts_at, may_start_at: Some(is_attribute), read }),
};

fn starts_at(line: &str) -> bool {
    attribute_name(line).is_some_and(is_class)
}

/// The first object may have a class that is not known. A title such as "Note: ..." has capitals.
fn is_attribute(line: &str) -> bool {
    attribute_name(line).is_some_and(|name| !name.contains(char::is_uppercase))
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    // LACNIC's contacts start with `nic-hdl:`, but everyone else's have it in the middle.
    let starts_object =
        |line: &str| starts_at(line) && !line.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("nic-"));
    each_paragraph(text, starts_object, sink, |attributes, sink| object(attributes, DEFAULT_SOURCE, sink))
}
