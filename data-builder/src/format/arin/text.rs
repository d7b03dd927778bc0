//! Reads `arin_db.txt`, in which each record is a paragraph of `Name: value` lines.

use super::object::{NAME, read_object};
use crate::format::reader::Format;
use crate::format::records::each_paragraph;
use crate::syntax::attributes::attribute_name;

/// The text form of Bulk Whois, which is recognised by an attribute that starts a record.
pub const FORMAT: Format =
    Format::lines(NAME, starts_at, |text, sink| each_paragraph(text, starts_at, sink, read_object));

fn starts_at(line: &str) -> bool {
    let classes = ["NetHandle", "V6NetHandle", "ASHandle", "OrgID", "POCHandle"];
    attribute_name(line).is_some_and(|name| classes.iter().any(|class| class.eq_ignore_ascii_case(name)))
}
