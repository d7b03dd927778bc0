//! Decodes text to UTF-8, in whatever encoding it was saved.
//!
//! There are two steps. [`normalise`] wraps a whole stream, and decodes it if its start shows the encoding:
//! by a byte-order mark, the zeros of UTF-16, or an XML declaration. All else is left to [`Charset`], which
//! decodes record by record, because real dumps mix UTF-8, Latin-1 and GBK in one file.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Finds the encoding that the value of `--encoding` names. `latin-1` is taken as `latin1`.
pub fn named(label: &str) -> Result<&'static Encoding, &'static str> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace(['-', '_'], ""))).ok_or("no encoding has this name")
}

/// Wraps a stream so that it loses its byte-order mark, is decoded if its start shows an encoding, and has
/// newlines if its lines end in lone carriage returns.
///
/// `head` is a copy of the first bytes of `stream`. The user's `given` encoding applies here only if it is
/// not compatible with ASCII, as UTF-16 is not. Any other is for [`Charset`] to apply.
pub fn normalise<'a>(
    head: &[u8],
    stream: &'a mut dyn Read,
    given: Option<&'static Encoding>,
) -> Box<dyn Read + 'a> {
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    let given = given.filter(|encoding| !encoding.is_ascii_compatible());
    let encoding = marked.or(given).or_else(|| unmarked_utf16(head)).or_else(|| declared_in_xml(head));
    let stream: Box<dyn Read> = match encoding {
        None => Box::new(stream),
        Some(encoding) => {
            // UTF-8 only loses its mark, so that `Charset` still sees any bytes that are not UTF-8.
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
        return Box::new(CarriageReturns { inner: stream });
    }
    stream
}

/// Decodes the runs of HZ (RFC 1843), which is Chinese in ASCII between `~{` and `~}`.
pub fn decode_hz(text: &str) -> Cow<'_, str> {
    let chinese = |run: &str| {
        let is_run =
            !run.is_empty() && run.len().is_multiple_of(2) && run.bytes().all(|byte| byte.is_ascii_graphic());
        // HZ is GB 2312, which is part of GBK, with the high bit of each byte cleared.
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

/// Decodes the whole of a small file, such as a configuration.
pub fn decode_document(bytes: &[u8]) -> String {
    let mut decoded = Vec::new();
    // Reading from memory cannot fail.
    let _ = normalise(bytes, &mut &bytes[..], None).read_to_end(&mut decoded);
    Charset::new(None).decode(&decoded).into_owned()
}

/// Recognises UTF-16 without a byte-order mark. Every format starts in ASCII, which UTF-16 pads with zeros.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Returns the encoding of an XML declaration, unless that is UTF-8. The declaration was just read as ASCII,
/// so one that claims UTF-16 is wrong, and is ignored too.
fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        str::from_utf8(head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?).ok()?;
    let (_, after_name) = declaration.split_once("encoding")?;
    let label = after_name.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

/// Decodes bytes, with U+FFFD in place of any that are malformed.
fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Cow<'a, str> {
    let (text, _had_errors) = encoding.decode_without_bom_handling(bytes);
    text
}

/// A reader that turns every carriage return into a newline.
struct CarriageReturns<R> {
    inner: R,
}

impl<R: Read> Read for CarriageReturns<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        buffer[..read].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(read)
    }
}

/// Decodes the records of one file, on any thread, and counts the guesses that it made.
pub struct Charset {
    given: Option<&'static Encoding>,
    /// How many records were guessed to be Latin-1.
    latin: AtomicU64,
    /// How many records were guessed to be GBK.
    gbk: AtomicU64,
}

impl Charset {
    /// Prepares to decode one file. `given` is the user's encoding for records that are not UTF-8.
    pub fn new(given: Option<&'static Encoding>) -> Charset {
        Charset { given, latin: AtomicU64::new(0), gbk: AtomicU64::new(0) }
    }

    /// Decodes one record: as UTF-8 if it is valid, or else in the given encoding. If none was given, it is
    /// GBK if it looks like Chinese, and otherwise Latin-1.
    pub fn decode<'a>(&self, record: &'a [u8]) -> Cow<'a, str> {
        if let Ok(text) = str::from_utf8(record) {
            return text.into();
        }
        if let Some(encoding) = self.given {
            return decode_as(encoding, record);
        }
        // Latin-1 seldom has four accented letters in a row; two Chinese characters are four such bytes.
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
            .flat_map(|chunk| [chunk.valid().into(), decode_as(WINDOWS_1252, chunk.invalid())]);
        parts.collect::<String>().into()
    }

    /// Returns a warning that counts the guesses, or `None` if there were none.
    pub fn guesses(&self) -> Option<String> {
        let (latin, gbk) = (self.latin.load(Relaxed), self.gbk.load(Relaxed));
        (latin + gbk > 0).then(|| {
            format!(
                "not all is UTF-8: read {latin} records as Latin-1 and {gbk} as GBK; \
                 --encoding chooses otherwise"
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf16_is_decoded_with_or_without_a_byte_order_mark() {
        for text in ["\u{feff}name: Café\n", "name: Café\n"] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(decode_document(&bytes), "name: Café\n");
            }
        }
    }

    #[test]
    fn a_utf8_mark_is_removed_and_lone_carriage_returns_become_newlines() {
        assert_eq!(decode_document(b"\xef\xbb\xbfa\rb\r"), "a\nb\n");
        assert_eq!(decode_document(b"a\r\nb\r\n"), "a\r\nb\r\n");
    }

    #[test]
    fn an_xml_declaration_names_the_encoding() {
        assert!(decode_document(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3").ends_with("?>ł"));
        assert!(decode_document(b"<?xml version='1.0' encoding='UTF-16'?><a/>").ends_with("?><a/>"));
    }

    #[test]
    fn each_record_is_guessed_by_itself_and_the_guesses_are_counted() {
        let charset = Charset::new(None);
        assert_eq!(charset.decode("Café".as_bytes()), "Café");
        assert_eq!(charset.guesses(), None);
        assert_eq!(charset.decode(b"Caf\xe9"), "Café");
        assert_eq!(charset.decode(b"Caf\xe9 Lumi\xc3\xa8re"), "Café Lumière");
        assert_eq!(charset.decode(b"\xd6\xd0\xce\xc4"), "中文");
        assert!(charset.guesses().unwrap().contains("read 2 records as Latin-1 and 1 as GBK"));
    }

    #[test]
    fn a_given_encoding_replaces_the_guess_but_not_utf8() {
        let charset = Charset::new(named("latin-2").ok());
        assert_eq!([charset.decode(b"\xb3"), charset.decode("é".as_bytes())], ["ł", "é"]);
        assert_eq!(charset.guesses(), None);
        assert_eq!(named("morse"), Err("no encoding has this name"));
    }

    #[test]
    fn hz_is_decoded_only_where_a_run_is_whole() {
        assert_eq!(decode_hz("a ~{VPND~} b"), "a 中文 b");
        for text in ["~{VPND", "~{VPN~}", "https://example.net/~user"] {
            assert_eq!(decode_hz(text), text);
        }
    }
}
