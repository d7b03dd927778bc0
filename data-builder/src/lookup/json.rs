//! Reads a log of JSON objects: one on each line, indented, or in an array.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::batch::{Batch, Pending, Query, Reader, Record, Step, part_of};
use super::elements::{ElementSplitter, is_comment};
use super::lines::{Line, LineSplitter};
use super::object::{Search, each_member, first_element, text_of};
use super::shape::{CLASH_PREFIX, JSON_SUFFIX, Kind, LINE, LISTED_NAMES, Names, Shape, no_column};

/// How the objects of a log are laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum JsonLayout {
    /// Each line is an object.
    Lines,
    /// An object may take several lines, as `jq` prints it.
    Indented,
    /// The objects are the elements of an array.
    Array,
}

enum Splitter {
    Lines(LineSplitter),
    Elements(ElementSplitter),
}

/// A reader of JSON objects.
pub struct JsonReader {
    splitter: Splitter,
    shape: Arc<Shape>,
    /// For each column, whether any object has had it.
    was_found: Vec<bool>,
    /// The keys of the first object, for the error about a column that no object has.
    first_keys: Option<Vec<String>>,
}

/// Returns how many prefixes the member that is added for `column` needs, to differ from `key`.
fn prefixes_needed(key: &str, column: &str) -> u32 {
    match key.strip_suffix(JSON_SUFFIX).and_then(|rest| rest.strip_suffix(column)) {
        Some(start) if start.trim_start_matches(CLASH_PREFIX).is_empty() => {
            (start.len() / CLASH_PREFIX.len() + 1) as u32
        }
        _ => 0,
    }
}

/// Returns valid JSON on one line. Its strings have no line breaks, so all of those are white space.
fn on_one_line(json: Cow<'_, str>) -> Cow<'_, str> {
    match json {
        Cow::Borrowed(json) if memchr::memchr2(b'\n', b'\r', json.as_bytes()).is_none() => json.trim().into(),
        json => json.split(['\n', '\r']).map(str::trim).collect::<String>().into(),
    }
}

impl JsonReader {
    /// Returns a reader for the start of a log.
    pub fn new(layout: JsonLayout, names: &Names) -> JsonReader {
        let kind = if layout == JsonLayout::Array { Kind::JsonArray } else { Kind::JsonLines };
        JsonReader {
            splitter: match layout {
                JsonLayout::Lines => Splitter::Lines(LineSplitter::for_log()),
                _ => Splitter::Elements(ElementSplitter::default()),
            },
            shape: Shape::new(kind, vec![LINE.to_owned()], names).into(),
            was_found: vec![false; names.columns.len()],
            first_keys: None,
        }
    }

    fn add<'a>(&mut self, text: Cow<'a, str>, batch: &mut Batch<'a>) {
        // A line that was cut out of an array still has its comma.
        let object =
            part_of(&text, |text| text.trim_end().strip_suffix(',').filter(|rest| rest.ends_with('}')));
        let (text, columns) = (object.unwrap_or(text), &self.shape.columns);
        let mut searches: Vec<Search> = columns.iter().map(|column| Search::new(&column.name)).collect();
        let (mut prefixes, mut keys) = (0, Vec::new());
        let parsed = each_member(&text, |key, json| {
            searches.iter_mut().for_each(|search| search.consider(key, json));
            prefixes =
                columns.iter().map(|column| prefixes_needed(key, &column.name)).fold(prefixes, u32::max);
            if self.first_keys.is_none() && keys.len() < LISTED_NAMES {
                keys.push(key.to_owned());
            }
        });
        if let Err(cause) = parsed {
            let cause = if cause.is_data() { String::new() } else { format!(": {cause}") };
            let query = Query::Refused(format!("The row is not a JSON object{cause}."));
            return batch.push_alike(Record::Line(text), query, &self.shape);
        }
        self.first_keys.get_or_insert(keys);
        for (search, was_found) in searches.iter().zip(&mut self.was_found) {
            *was_found |= search.found.is_some();
            batch.queries.push(match search.found.map(first_element) {
                None | Some("null" | "\"\"") => Query::Absent,
                Some(json) => Query::Text(text_of(json).into_owned().into()),
            });
        }
        batch.records.push(Record::Object { text: on_one_line(text), prefixes });
    }
}

impl Reader for JsonReader {
    fn read<'a>(&mut self, input: Pending<'a>, batch: &mut Batch<'a>) -> Result<usize> {
        let step = match &mut self.splitter {
            Splitter::Lines(lines) => lines.next(input),
            Splitter::Elements(elements) => elements.next(input),
        };
        let Some(Step { found, length }) = step else { return Ok(0) };
        if let Some(Line { bytes, is_cut }) = found {
            match batch.decode(bytes) {
                text if is_cut => batch.push_alike(Record::Line(text), Query::oversized(), &self.shape),
                text if text.trim().is_empty() => batch.push_alike(Record::Blank, Query::Absent, &self.shape),
                text if is_comment(bytes) => {
                    let is_row = matches!(self.splitter, Splitter::Lines(_));
                    let record = if is_row { Record::Line(text) } else { Record::Directive(text) };
                    batch.push_alike(record, Query::Absent, &self.shape)
                }
                text => self.add(text, batch),
            }
        }
        Ok(length)
    }

    fn shape(&self) -> &Arc<Shape> {
        &self.shape
    }

    fn finish(&self) -> Result<()> {
        let is_in_array = matches!(&self.splitter, Splitter::Elements(elements) if elements.is_in_array);
        ensure!(!is_in_array, "the JSON array does not end: is the file cut short?");
        let missing = self.shape.columns.iter().zip(&self.was_found).find(|(_, was_found)| !**was_found);
        match (missing, &self.first_keys) {
            (Some((column, _)), Some(keys)) => Err(no_column(&column.name, keys)),
            _ => Ok(()),
        }
    }
}
