//! Chooses a reader for each top-level object of a JSON file, by its members.
//!
//! A file may mix formats. A header starts a [`Sequence`], which from then on is offered each object that is
//! not a header itself. An object that the sequence declines goes to the first format that recognises it. A
//! sequence that has no header starts at its first object.

use anyhow::{Result, bail};

use super::formats::{Formats, Outcome, ambiguous};
use crate::format::reader::{JsonRead, Overlap, Reader, Sequence};
use crate::format::sink::Sink;
use crate::format::skip::bad;
use crate::syntax::frames::{Frames, Unclosed, too_deep_message};
use crate::syntax::json::Document;
use crate::syntax::lines::Text;

/// How many values at the start of a file may be malformed or unknown before it is taken to be no registry
/// data.
const MAX_LEADING_FAULTS: usize = 100;

/// A top-level value that could not be read.
struct Fault {
    line: u64,
    cause: String,
}

/// Reads every top-level value. Once any has been recognised, each of the others is a bad record. If none is,
/// the file is unrecognised, or an error if its JSON is malformed.
pub fn read(text: Text, formats: Formats, sink: &mut dyn Sink) -> Result<Outcome> {
    let charset = text.charset;
    let (mut frames, mut frame) = (Frames::new(text), Vec::new());
    let (mut sequence, mut is_recognised) = (None::<Box<dyn Sequence>>, false);
    // Faults count as bad records only once something shows that this is registry data at all.
    let (mut faults, mut first_error) = (Vec::new(), None);
    while let Some(line) = next_frame(&mut frames, &mut frame, sequence.as_deref(), sink)? {
        match Document::parse(&charset.decode(&frame), line) {
            _ if frames.is_too_deep => {
                faults.push(Fault { line, cause: too_deep_message() });
                first_error.get_or_insert_with(|| format!("line {line}: {}", too_deep_message()));
            }
            Ok(document) if read_object(&document, formats, &mut sequence, sink)? => is_recognised = true,
            Ok(_) => faults.push(Fault { line, cause: "the JSON object is not registry data".to_owned() }),
            // The parser's own message would quote the value, which may be someone's personal details.
            Err(error) if error.is_data() => faults
                .push(Fault { line, cause: "the JSON is malformed: the value is not an object".to_owned() }),
            Err(error) => {
                faults.push(Fault { line, cause: format!("the JSON is malformed: {error}") });
                if error.is_syntax() {
                    first_error.get_or_insert_with(|| {
                        format!("the JSON value at line {line} is malformed: {error}")
                    });
                }
            }
        }
        if is_recognised {
            faults.drain(..).for_each(|Fault { line, cause }| sink.record(line, |_| Err(bad(cause))));
        } else if faults.len() == MAX_LEADING_FAULTS {
            break;
        }
    }
    if let Some(sequence) = sequence {
        sequence.finish(sink)?;
    }
    match first_error {
        _ if is_recognised => Ok(Outcome::Read),
        Some(error) => bail!(error),
        None => Ok(if faults.is_empty() { Outcome::Empty } else { Outcome::Unrecognised }),
    }
}

/// Reads the next value as [`Frames::next`] does. A value that the file ends in is only a bad record if
/// `sequence` may be cut.
fn next_frame(
    frames: &mut Frames,
    frame: &mut Vec<u8>,
    sequence: Option<&dyn Sequence>,
    sink: &mut dyn Sink,
) -> Result<Option<u64>> {
    frames.next(frame).or_else(|error| match error.downcast_ref::<Unclosed>() {
        Some(unclosed) if sequence.is_some_and(Sequence::may_be_cut) => {
            sink.record(unclosed.line, |_| Err(bad(unclosed)));
            Ok(None)
        }
        _ => Err(error),
    })
}

/// Reads one object, and replaces `sequence` if it is a header. Returns false if no reader knows the object.
fn read_object(
    document: &Document,
    formats: Formats,
    sequence: &mut Option<Box<dyn Sequence>>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let mut claims = formats.iter().filter_map(|format| match &format.reader {
        Reader::Json(reader) if (reader.recognises)(document) => Some((format, reader)),
        _ => None,
    });
    let first = claims.next();
    if let Some((one, _)) = first
        && let Some((other, _)) = claims.find(|(_, reader)| reader.overlap == Overlap::Refused)
    {
        return Err(ambiguous(one, other));
    }
    match first.map(|(_, reader)| &reader.read) {
        Some(JsonRead::Header(start)) => {
            if let Some(ended) = sequence.replace(start(document, sink)?) {
                ended.finish(sink)?;
            }
        }
        _ if sequence.as_ref().is_some_and(|sequence| sequence.read(document, sink)) => {}
        Some(JsonRead::Whole(read)) => read(document, sink)?,
        Some(JsonRead::First(start)) => {
            if let Some(ended) = sequence.take() {
                ended.finish(sink)?;
            }
            return Ok(sequence.insert(start()).read(document, sink));
        }
        None => return Ok(false),
    }
    Ok(true)
}
