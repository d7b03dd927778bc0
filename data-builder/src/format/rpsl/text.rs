//! Reads an RPSL dump: a text file in which each paragraph is one object.

use anyhow::Result;

use super::object::{DEFAULT_SOURCE, is_class, read_object};
use crate::format::reader::{Format, LineReader, Reader};
use crate::format::records::each_paragraph;
use crate::format::sink::Sink;
use crate::syntax::attributes::attribute_name;
use crate::syntax::lines::Text;

/// The format of RPSL dumps, which is recognised by a line that starts an object of a known class.
pub const FORMAT: Format = Format {
    name: "RPSL",
    reader: Reader::Lines(LineReader { starts_at, may_start_at: Some(is_attribute), read }),
};

fn starts_at(line: &str) -> bool {
    attribute_name(line).is_some_and(is_class)
}

/// Returns whether a line before the first known class is data too, since the first object may be of an
/// unknown class. Capitals tell a title, such as "Note: ...", from an attribute.
fn is_attribute(line: &str) -> bool {
    attribute_name(line).is_some_and(|name| !name.contains(char::is_uppercase))
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    // LACNIC's contacts start with `nic-hdl:`, but everyone else's have it in the middle, where it must
    // not split the object.
    let starts_object = |line: &str| {
        starts_at(line) && !line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("nic-"))
    };
    each_paragraph(text, starts_object, sink, |attributes, sink| {
        read_object(attributes, DEFAULT_SOURCE, sink)
    })
}
