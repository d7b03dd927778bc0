//! Splits and writes the cells of the two kinds of log that name their fields in a comment.
//!
//! A Zeek log has `#fields` and `#types`, and before those it declares its separators and its marks for a
//! cell without a value. A W3C extended log, as IIS and CloudFront write it, has `#Fields:`. Its cells are
//! separated by spaces or tabs, and may be quoted.

use std::borrow::Cow;

use rdap_edge::summary::Member;

use crate::terminal::{is_steering, printable};

/// The syntax of a log's rows.
#[derive(Clone, PartialEq)]
pub enum Dialect {
    /// Zeek's ASCII format.
    Zeek(ZeekMarks),
    /// The W3C extended log file format.
    W3c,
}

/// What the header of a Zeek log declares.
#[derive(Clone, PartialEq)]
pub struct ZeekMarks {
    /// The character between cells.
    pub separator: char,
    /// The text between the elements of a set or a vector.
    pub set_separator: String,
    /// The cell for an empty set or vector.
    pub empty_field: String,
    /// The cell for a field without a value.
    pub unset_field: String,
}

impl Default for ZeekMarks {
    fn default() -> ZeekMarks {
        let [set_separator, empty_field, unset_field] = [",", "(empty)", "-"].map(String::from);
        ZeekMarks { separator: '\t', set_separator, empty_field, unset_field }
    }
}

/// A line that names a log's fields.
pub struct FieldsLine<'a> {
    /// The syntax of the line, and of the rows below it.
    pub dialect: Dialect,
    /// The part of the line that has the names.
    pub names: &'a str,
}

impl<'a> FieldsLine<'a> {
    /// Recognises the line. `marks` has what the lines above it declared, in case the log is Zeek's.
    pub fn parse(line: &'a str, marks: &ZeekMarks) -> Option<FieldsLine<'a>> {
        let rest = line.get(..7).filter(|word| word.eq_ignore_ascii_case("#fields")).map(|_| &line[7..])?;
        if let Some(names) = rest.strip_prefix(':').map(str::trim) {
            // Exchange starts a file of ordinary CSV with this directive.
            let is_csv = names.contains(',') && !names.contains([' ', '\t']);
            return (!is_csv).then_some(FieldsLine { dialect: Dialect::W3c, names });
        }
        // This line shows the separator even if `#separator` was cut off, or an editor has changed the tabs.
        let separator = rest.chars().next().filter(|&c| c == marks.separator || "\t,;| ".contains(c))?;
        let dialect = Dialect::Zeek(ZeekMarks { separator, ..marks.clone() });
        line.starts_with("#fields").then_some(FieldsLine { dialect, names: &rest[separator.len_utf8()..] })
    }
}

impl ZeekMarks {
    /// Takes note of a header line, if it declares a mark.
    pub fn declare(&mut self, line: &str) {
        if let Some(separator) = line.strip_prefix("#separator ") {
            let escaped = separator.strip_prefix("\\x").and_then(|hex| u8::from_str_radix(hex, 16).ok());
            self.separator = escaped.map(char::from).or(separator.chars().next()).unwrap_or(self.separator);
        }
        match line.split_once(self.separator) {
            Some(("#set_separator", mark)) => self.set_separator = mark.into(),
            Some(("#empty_field", mark)) => self.empty_field = mark.into(),
            Some(("#unset_field", mark)) => self.unset_field = mark.into(),
            _ => {}
        }
    }

    /// Appends a text, with `\xNN` for each byte that Zeek's readers or a terminal would give a meaning.
    fn write_text(&self, text: &str, out: &mut Vec<u8>) {
        let is_mark = text == self.unset_field || text == self.empty_field;
        for c in text.chars() {
            let mut buffer = [0; 4];
            let bytes = c.encode_utf8(&mut buffer).bytes();
            match is_mark || c == self.separator || c == '\\' || is_steering(c) {
                true => bytes.for_each(|byte| out.extend(format!("\\x{byte:02x}").bytes())),
                false => out.extend(bytes),
            }
        }
    }
}

/// Returns Zeek's name for the type of a summary's member.
pub fn zeek_type(member: &str) -> &'static str {
    match member {
        "asn" => "count",
        "other_asns" => "vector[count]",
        _ => "string",
    }
}

/// Returns the length of the cell at the start of a W3C row whose cells are separated by spaces. A quote
/// encloses a cell only if the next quote that is not doubled ends that cell.
fn w3c_cell_length(row: &str) -> usize {
    let quoted = || {
        let mut quotes = row.strip_prefix('"')?.match_indices('"').map(|(at, _)| at + 2);
        loop {
            let end = quotes.next()?;
            match row.as_bytes().get(end) {
                Some(b'"') => quotes.next(),
                None | Some(b' ') => return Some(end),
                Some(_) => return None,
            };
        }
    };
    quoted().or_else(|| row.find(' ')).unwrap_or(row.len())
}

impl Dialect {
    /// Returns the character between the cells of this row.
    pub fn separator(&self, row: &str) -> char {
        match self {
            Dialect::Zeek(marks) => marks.separator,
            Dialect::W3c if row.contains('\t') => '\t',
            Dialect::W3c => ' ',
        }
    }

    /// Returns the cell for a field without a value.
    pub fn unset(&self) -> &str {
        match self {
            Dialect::Zeek(marks) => &marks.unset_field,
            Dialect::W3c => "-",
        }
    }

    /// Returns whether a cell says that its field has no value.
    pub fn is_absent(&self, cell: &str) -> bool {
        cell.is_empty()
            || cell == self.unset()
            || matches!(self, Dialect::Zeek(marks) if cell == marks.empty_field)
    }

    /// Returns the cells of a row, as they are written there.
    pub fn cells<'a>(&self, row: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let separator = self.separator(row);
        let is_spaced = *self == Dialect::W3c && separator == ' ';
        let mut rest = Some(row);
        std::iter::from_fn(move || {
            let mut text = rest?;
            if is_spaced {
                text = Some(text.trim_start_matches(' ')).filter(|text| !text.is_empty())?;
            }
            let length =
                if is_spaced { w3c_cell_length(text) } else { text.find(separator).unwrap_or(text.len()) };
            rest = text[length..].strip_prefix(separator);
            Some(&text[..length])
        })
    }

    /// Returns the text of a cell, without the quotes that a W3C log may put around it.
    pub fn unquoted<'a>(&self, cell: &'a str) -> Cow<'a, str> {
        match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) if *self == Dialect::W3c => inside.replace("\"\"", "\"").into(),
            _ => cell.into(),
        }
    }

    /// Appends an added cell, and a separator. In a W3C log that is always a space, and the cell has none.
    pub fn write_member(&self, member: Member, out: &mut Vec<u8>) {
        let join = |numbers: &[u32], separator| {
            numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(separator)
        };
        match (member, self) {
            (Member::Number(number), _) => out.extend(itoa::Buffer::new().format(number).bytes()),
            (Member::Numbers([]), Dialect::Zeek(marks)) => out.extend(marks.empty_field.bytes()),
            (Member::Unknown | Member::Numbers([]) | Member::Text(""), _) => out.extend(self.unset().bytes()),
            (Member::Numbers(numbers), Dialect::Zeek(marks)) => {
                out.extend(join(numbers, &marks.set_separator).bytes())
            }
            (Member::Numbers(numbers), Dialect::W3c) => out.extend(join(numbers, ",").bytes()),
            (Member::Text(text), Dialect::Zeek(marks)) => marks.write_text(text, out),
            // IIS writes a space as `+`, and many readers of its logs know nothing of quotes.
            (Member::Text(text), Dialect::W3c) => {
                out.extend(printable(text).replace(char::is_whitespace, "+").replace('"', "%22").bytes())
            }
        }
        out.extend(self.separator("").encode_utf8(&mut [0; 4]).bytes());
    }
}
