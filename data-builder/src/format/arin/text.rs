//! `arin_db.txt`.

use anyhow::Result;

use crate::staging::Intake;
use crate::syntax::lines::Text;
use crate::syntax::paragraphs::{self, Dialect, attribute_name};

pub fn starts_at(line: &str) -> bool {
    let classes = ["NetHandle", "V6NetHandle", "ASHandle", "OrgID", "POCHandle"];
    attribute_name(line).is_some_and(|name| classes.iter().any(|class| class.eq_ignore_ascii_case(name)))
}

pub fn read(text: Text, intake: &mut Intake) -> Result<()> {
    paragraphs::read(text, &Dialect { starts_at, parse: &super::object }, intake)
}
