//! JSON files: each top-level object goes to the reader that its members call for.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use serde_json::Value;
use serde_json::value::RawValue;

use super::frames::Frames;
use super::lines::{Text, count_newlines};
use crate::format::rpsl::nrtm;
use crate::format::{Outcome, bootstrap, rdap, rpki};
use crate::staging::{Intake, Parsed, bad};

/// A file that starts with this many values that no reader knows is not registry data.
const MAX_LEADING_FAULTS: usize = 100;

/// One top-level object. Its members stay text until they are needed, since an export of the
/// global RPKI would take gigabytes as a tree.
pub struct Document<'a> {
    text: &'a str,
    line: u64,
    members: BTreeMap<String, &'a RawValue>,
}

impl<'a> Document<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    /// Null if there is no such member.
    pub fn member(&self, name: &str) -> Value {
        self.members.get(name).and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or_default()
    }

    fn whole(&self) -> Result<Value> {
        serde_json::from_str(self.text).with_context(|| format!("line {}", self.line))
    }

    /// Reads each element of an array member as one record.
    pub fn records(
        &self,
        name: &str,
        intake: &mut Intake,
        parse: impl Fn(&Value, &mut Intake) -> Parsed + Sync,
    ) -> Result<()> {
        let Some(array) = self.members.get(name) else { return Ok(()) };
        let elements: Option<Vec<&RawValue>> =
            serde_json::from_str(array.get()).ok().with_context(|| format!("`{name}` is not an array"))?;
        let (mut line, mut counted) = (self.line, 0);
        let locate = |element: &'a RawValue| {
            let offset = element.get().as_ptr().addr() - self.text.as_ptr().addr();
            line += count_newlines(&self.text.as_bytes()[std::mem::replace(&mut counted, offset)..offset]);
            (line, element.get())
        };
        let located: Vec<_> = elements.unwrap_or_default().into_iter().map(locate).collect();
        intake.in_parallel(located.par_chunks(4096), |part, intake| {
            for &(line, text) in part {
                intake.record(line, |intake| parse(&serde_json::from_str(text).map_err(bad)?, intake));
            }
        });
        Ok(())
    }
}

/// What a header said about the objects after it.
enum Sequence {
    Loose,
    Nrtm { source: String },
    Bulk(rdap::Bulk),
}

pub fn read(text: Text, intake: &mut Intake) -> Result<Outcome> {
    let charset = text.charset;
    let (mut frames, mut frame) = (Frames::new(text), Vec::new());
    let (mut sequence, mut is_recognised) = (Sequence::Loose, false);
    // Faults count as bad records only once something shows that this is registry data at all.
    let (mut faults, mut syntax_error) = (Vec::new(), None);
    while let Some(line) = frames.next(&mut frame)? {
        let text = charset.decode(&frame);
        match serde_json::from_str(&text) {
            Ok(members) => match dispatch(&Document { text: &text, line, members }, &mut sequence, intake)? {
                true => is_recognised = true,
                false => faults.push((line, "the JSON object is not registry data".to_owned())),
            },
            Err(error) => {
                faults.push((line, format!("the JSON is malformed: {error}")));
                syntax_error = syntax_error.or(error.is_syntax().then_some((line, error)));
            }
        }
        if is_recognised {
            faults.drain(..).for_each(|(line, cause)| intake.record(line, |_| Err(bad(cause))));
        } else if faults.len() == MAX_LEADING_FAULTS {
            break;
        }
    }
    finish(sequence, intake)?;
    match syntax_error {
        _ if is_recognised => Ok(Outcome::Read),
        Some((line, error)) => bail!("the JSON value at line {line} is malformed: {error}"),
        None => Ok(if faults.is_empty() { Outcome::Empty } else { Outcome::Unrecognised }),
    }
}

fn finish(sequence: Sequence, intake: &mut Intake) -> Result<()> {
    if let Sequence::Bulk(bulk) = sequence { bulk.finish(intake) } else { Ok(()) }
}

/// False if no reader knows the object.
fn dispatch(document: &Document, sequence: &mut Sequence, intake: &mut Intake) -> Result<bool> {
    let mut results = document.members.keys().filter(|name| name.ends_with("SearchResults")).peekable();
    match sequence {
        _ if document.has("nrtm_version") => {
            finish(
                std::mem::replace(sequence, Sequence::Nrtm { source: nrtm::header(&document.whole()?)? }),
                intake,
            )?;
        }
        _ if document.has("objectCount") => {
            finish(
                std::mem::replace(sequence, Sequence::Bulk(rdap::Bulk::start(&document.whole()?, intake)?)),
                intake,
            )?;
        }
        Sequence::Nrtm { source } if document.has("object") => {
            intake.record(document.line, |intake| {
                nrtm::object(&document.whole().map_err(bad)?, source, intake)
            });
        }
        _ if document.has("objectClassName") => {
            let bulk = if let Sequence::Bulk(bulk) = sequence { Some(&*bulk) } else { None };
            intake
                .record(document.line, |intake| rdap::object(&document.whole().map_err(bad)?, bulk, intake));
        }
        _ if results.peek().is_some() => {
            results.try_for_each(|name| {
                document.records(name, intake, |object, intake| rdap::object(object, None, intake))
            })?;
        }
        Sequence::Loose if document.has("errorCode") && document.line == 1 => {
            bail!(
                "this is an RDAP error ({}), not registry data: the download failed",
                document.member("errorCode")
            );
        }
        _ if document.has("services") => bootstrap::read(&document.member("services"), intake)?,
        _ if document.has(rpki::metadata::MEMBER) => {
            rpki::metadata::read(&document.member(rpki::metadata::MEMBER), intake)?
        }
        _ if rpki::export::is_export(document) => rpki::export::read(document, intake)?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// A string, or a number as one, cleaned. Empty for anything else.
pub fn text(value: &Value) -> String {
    match value {
        Value::String(text) => crate::format::value::clean(text),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        _ => String::new(),
    }
}

/// The elements of an array. None for anything else.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A number that fits `T`, given as a number or a string.
pub fn number<T: std::str::FromStr>(object: &Value, name: &str) -> Parsed<T> {
    text(&object[name]).parse().map_err(|_| bad(format_args!("{name} is missing, or not a number in range")))
}
