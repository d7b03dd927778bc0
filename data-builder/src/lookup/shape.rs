//! Describes what the rows of an input share: its format, its heading, and the columns that are looked up.

use anyhow::{Error, anyhow};
use rdap_edge::text::{fold, quote};

use super::dialect::Dialect;

/// What goes before an added name for as long as the input has that name itself.
pub const CLASH_PREFIX: &str = "rdap_";
/// What follows a column's name in the name of the member that is added to a JSON object.
pub const JSON_SUFFIX: &str = "_rdap";
/// The name under which the output has a whole line of the input.
pub const LINE: &str = "line";
/// The most names that an error lists.
pub const LISTED_NAMES: usize = 100;

/// The format of an input.
#[derive(PartialEq)]
pub enum Kind {
    /// Values, one on each line or in each argument.
    List,
    /// Lines of any text.
    Text,
    /// CSV, with any delimiter.
    Csv {
        /// The byte between cells, which the output uses too.
        delimiter: u8,
        /// The rows above the heading.
        titles: Vec<Vec<String>>,
        /// Whether the file has a byte-order mark. CSV output then keeps the mark, which a spreadsheet needs
        /// to read the file as UTF-8.
        has_byte_order_mark: bool,
    },
    /// A Zeek or W3C log.
    Log(Dialect),
    /// JSON objects, one after another.
    JsonLines,
    /// A JSON array of objects.
    JsonArray,
}

/// What the rows of an input share.
#[derive(PartialEq)]
pub struct Shape {
    /// The format.
    pub kind: Kind,
    /// The names of the input's own columns.
    pub heading: Vec<String>,
    /// The columns that are looked up. A list or a text has one, without a name.
    pub columns: Vec<Column>,
}

/// A column that is looked up.
#[derive(PartialEq)]
pub struct Column {
    /// The name that the user gave.
    pub name: String,
    /// The column's index in the heading, if the heading has it.
    pub at: Option<usize>,
    /// One column for each member of a summary, in their order.
    pub added: Vec<AddedColumn>,
}

/// A column that the output adds to the input's.
#[derive(PartialEq)]
pub struct AddedColumn {
    /// The member of the summary that fills the column.
    pub member: &'static str,
    /// The member's name. It follows the name of the column that is looked up, if there are several, and has
    /// as many prefixes as it takes to differ from the other columns.
    pub name: String,
}

/// The names that make a [`Shape`] of a heading.
#[derive(Clone)]
pub struct Names {
    /// The columns to look up.
    pub columns: Vec<String>,
    /// The members of each answer, in their order.
    pub members: Vec<&'static str>,
}

fn is_same_name(a: &str, b: &str) -> bool {
    fold(a.trim()) == fold(b.trim())
}

/// Finds the cell with exactly this name, or else one that differs only in case or surrounding space.
pub fn find_column(heading: &[String], name: &str) -> Option<usize> {
    let exact = heading.iter().position(|cell| cell == name);
    exact.or_else(|| heading.iter().position(|cell| is_same_name(cell, name)))
}

/// Returns the error for a column that the heading lacks.
pub fn no_column(name: &str, heading: &[String]) -> Error {
    let found: Vec<String> = heading.iter().take(LISTED_NAMES).map(|cell| quote(cell)).collect();
    anyhow!("there is no column {}: the columns are {}", quote(name), found.join(", "))
}

impl Shape {
    /// Finds the columns in a heading, and names the columns that are added to it.
    pub fn new(kind: Kind, heading: Vec<String>, names: &Names) -> Shape {
        let mut taken: foldhash::HashSet<String> = heading.iter().map(|cell| fold(cell.trim())).collect();
        let mut added = |column: &str, member: &'static str| {
            let is_alone = names.columns.len() == 1;
            let mut name = if is_alone { member.to_owned() } else { format!("{}_{member}", column.trim()) };
            while !taken.insert(fold(&name)) {
                name.insert_str(0, CLASH_PREFIX);
            }
            AddedColumn { member, name }
        };
        let columns = names.columns.iter().map(|name| Column {
            name: name.clone(),
            at: find_column(&heading, name),
            added: names.members.iter().map(|member| added(name, member)).collect(),
        });
        Shape { columns: columns.collect(), kind, heading }
    }

    /// Returns the shape of a list or a text, which has no columns to choose from.
    pub fn of_lines(kind: Kind, members: &[&'static str]) -> Shape {
        let heading = if kind == Kind::Text { vec![LINE.to_owned()] } else { Vec::new() };
        Shape::new(kind, heading, &Names { columns: vec![String::new()], members: members.to_vec() })
    }

    /// Returns the added columns, in their order.
    pub fn added(&self) -> impl Iterator<Item = &AddedColumn> {
        self.columns.iter().flat_map(|column| &column.added)
    }

    /// Fails if the heading lacks one of the columns to look up.
    pub fn check_columns(&self) -> anyhow::Result<()> {
        let missing = self.columns.iter().find(|column| column.at.is_none());
        missing.map_or(Ok(()), |column| Err(no_column(&column.name, &self.heading)))
    }

    /// Returns whether the rows are JSON objects.
    pub fn is_json(&self) -> bool {
        matches!(self.kind, Kind::JsonLines | Kind::JsonArray)
    }
}
