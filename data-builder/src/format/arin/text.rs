//! `arin_db.txt`.

use super::object::{NAME, object};
use crate::format::reader::Format;
use crate::format::records::each_paragraph;
use crate::syntax::attributes::attribute_name;

pub const FORMAT: Format =
    Format::lines(NAME, starts_at, |text, sink| each_paragraph(text, starts_at, sink, object));

fn starts_at(line: &str) -> bool {
    let classes = ["NetHandle", "V6NetHandle", "ASHandle", "OrgID", "POCHandle"];
    attribute_name(line).is_some_and(|name| classes.iter().any(|class| class.eq_ignore_ascii_case(name)))
}
