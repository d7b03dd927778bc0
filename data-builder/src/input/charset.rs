//! Text as people save it, to UTF-8.
//!
//! What a file marks (a byte-order mark, UTF-16, an XML declaration) is decoded as a stream. The
//! rest is decoded record by record, because real dumps mix UTF-8, Latin-1 and GBK in one file.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// For a flag.
pub fn named(label: &str) -> Result<&'static Encoding, &'static str> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace(['-', '_'], ""))).ok_or("no encoding has this name")
}

/// Removes a byte-order mark, decodes what is marked, and turns lone carriage returns to newlines.
pub fn normalise<'a>(
    head: &[u8],
    stream: &'a mut dyn Read,
    given: Option<&'static Encoding>,
) -> Box<dyn Read + 'a> {
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let given = given.filter(|encoding| !encoding.is_ascii_compatible());
    let encoding = marked.or(given).or_else(|| unmarked_utf16(head)).or_else(|| declared(head));
    let stream: Box<dyn Read> = match encoding {
        None => Box::new(stream),
        Some(encoding) => {
            let mut builder = DecodeReaderBytesBuilder::new();
            Box::new(
                builder
                    .encoding((encoding != UTF_8).then_some(encoding))
                    .utf8_passthru(true)
                    .strip_bom(true)
                    .build(stream),
            )
        }
    };
    if !head.contains(&b'\n') && head.contains(&b'\r') {
        return Box::new(CarriageReturns(stream));
    }
    stream
}

/// Decodes the runs of HZ (RFC 1843), which is Chinese in ASCII between `~{` and `~}`.
pub fn decode_hz(text: &str) -> Cow<'_, str> {
    let chinese = |run: &str| {
        let is_run =
            !run.is_empty() && run.len().is_multiple_of(2) && run.bytes().all(|byte| byte.is_ascii_graphic());
        let bytes: Vec<u8> = run.bytes().map(|byte| byte | 0x80).collect();
        Some(GBK.decode_without_bom_handling_and_without_replacement(&bytes).filter(|_| is_run)?.into_owned())
    };
    if memchr::memchr(b'~', text.as_bytes()).is_none() {
        return text.into();
    }
    let (mut decoded, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("~{") {
        // A character's second byte may be a tilde, so the end is looked for between characters.
        let pairs = after.as_bytes().chunks(2).position(|pair| pair == b"~}");
        let Some((run, end)) = pairs.and_then(|pairs| Some((chinese(&after[..2 * pairs])?, 2 * pairs)))
        else {
            break;
        };
        decoded.extend([before, &run]);
        rest = &after[end + 2..];
    }
    (decoded + rest).into()
}

/// A small file, whole.
pub fn decode_document(bytes: &[u8]) -> String {
    let mut decoded = Vec::new();
    // Reading from memory cannot fail.
    let _ = normalise(bytes, &mut &bytes[..], None).read_to_end(&mut decoded);
    Charset::new(None).decode(&decoded).into_owned()
}

/// Every format starts in ASCII, which UTF-16 pads with zeros.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        str::from_utf8(head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

struct CarriageReturns<R>(R);

impl<R: Read> Read for CarriageReturns<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        buffer[..read].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(read)
    }
}

/// Decodes the records of one file, and counts the guesses that it took.
pub struct Charset {
    given: Option<&'static Encoding>,
    latin: AtomicU64,
    gbk: AtomicU64,
}

impl Charset {
    pub fn new(given: Option<&'static Encoding>) -> Charset {
        Charset { given, latin: AtomicU64::new(0), gbk: AtomicU64::new(0) }
    }

    pub fn decode<'a>(&self, record: &'a [u8]) -> Cow<'a, str> {
        if let Ok(text) = str::from_utf8(record) {
            return text.into();
        }
        if let Some(encoding) = self.given {
            return encoding.decode_without_bom_handling(record).0;
        }
        // Latin-1 seldom has four accented letters in a row; two Chinese characters always are.
        let has_run = record.windows(4).any(|run| run.iter().all(|&byte| byte >= 0xa1));
        let invalid: usize = record.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        let is_mostly_utf8 = record.iter().filter(|byte| !byte.is_ascii()).count() > 4 * invalid;
        if has_run
            && !is_mostly_utf8
            && let Some(chinese) = GBK.decode_without_bom_handling_and_without_replacement(record)
        {
            self.gbk.fetch_add(1, Relaxed);
            return chinese;
        }
        self.latin.fetch_add(1, Relaxed);
        // A record that was edited twice may have both, and Latin-1 is hardly ever valid UTF-8.
        let parts = record
            .utf8_chunks()
            .flat_map(|it| [it.valid().into(), WINDOWS_1252.decode_without_bom_handling(it.invalid()).0]);
        parts.collect::<String>().into()
    }

    pub fn guesses(&self) -> Option<String> {
        let (latin, gbk) = (self.latin.load(Relaxed), self.gbk.load(Relaxed));
        (latin + gbk > 0).then(|| {
            format!("not all is UTF-8: read {latin} records as Latin-1 and {gbk} as GBK; --encoding chooses otherwise")
        })
    }
}
