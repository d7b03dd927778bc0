//! Reads ROA payloads from CSV: Routinator's `csv`, `csvcompat` and `csvext`, and RIPE's `roas.csv`.
//!
//! These differ in their columns, and a spreadsheet may have changed the separator and the order. So the
//! header says where each value stands.

use anyhow::{Context, Result, bail};
use rdap_edge::record::Publication;
use rdap_edge::resource::parse_asn;

use super::payload::{keep_payload, roa_prefix};
use crate::format::reader::Format;
use crate::format::records::next_line;
use crate::format::sink::Sink;
use crate::format::skip::Skip;
use crate::format::value;
use crate::registry::Source;
use crate::syntax::csv::split;
use crate::syntax::lines::Text;

/// The format, which its header gives away.
pub const FORMAT: Format = Format::lines("a validator's export", starts_at, read);

/// The separator of a file, and the position of each column, from 0. `None` means that it has no such column.
struct Header {
    separator: u8,
    origin: usize,
    prefix: usize,
    max_length: Option<usize>,
    uri: Option<usize>,
    not_before: Option<usize>,
    not_after: Option<usize>,
    trust_anchor: Option<usize>,
}

impl Header {
    /// Finds the columns by the letters of their names, whatever their case, spaces and punctuation.
    fn parse(line: &str, separator: u8) -> Option<Header> {
        let plain = |name: &String| name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
        let names: Vec<String> = split(line, separator).iter().map(plain).collect();
        let column = |wanted: &[&str]| names.iter().position(|name| wanted.contains(&name.as_str()));
        Some(Header {
            separator,
            origin: column(&["asn"])?,
            prefix: column(&["ipprefix", "prefix"])?,
            max_length: names.iter().position(|name| name.starts_with("max") && name.contains("len")),
            uri: column(&["uri"]),
            not_before: column(&["notbefore"]),
            not_after: column(&["notafter"]),
            trust_anchor: column(&["trustanchor"]),
        })
    }

    /// Returns how many fields a row needs to reach every column that is read.
    fn width(&self) -> usize {
        let optional = [self.max_length, self.uri, self.not_before, self.not_after, self.trust_anchor];
        optional.into_iter().flatten().fold(self.origin.max(self.prefix), usize::max) + 1
    }
}

/// Parses a header with the first separator that yields the columns of an origin and a prefix.
fn header(line: &str) -> Option<Header> {
    b",;\t|".iter().find_map(|&separator| Header::parse(line, separator))
}

fn starts_at(line: &str) -> bool {
    line.to_ascii_lowercase().contains("prefix") && header(line.trim()).is_some()
}

fn read(mut text: Text, sink: &mut dyn Sink) -> Result<()> {
    let mut bytes = Vec::new();
    text.next_line(&mut bytes)?;
    let header =
        header(&text.charset.decode(&bytes)).context("the header names no ASN and IP Prefix columns")?;
    if header.max_length.is_none() {
        bail!("line {}: the header names no Max Length column", text.line);
    }
    sink.declare_edition(Source::rpki(), None);
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let fields = split(&line, header.separator);
        // Files that are joined end to end repeat the header.
        if fields.iter().all(String::is_empty) || line.starts_with('#') || starts_at(&line) {
            continue;
        }
        if fields.len() < header.width() && !bytes.ends_with(b"\n") {
            bail!("the file is truncated: it ends inside line {}", text.line);
        }
        let field =
            |position: Option<usize>| position.and_then(|at| fields.get(at)).map_or("", String::as_str);

        // A spreadsheet rewrites every date alike, so one with slashes that cannot be read fails the
        // whole file. So does a bad date in a last line without a newline, which was probably cut short.
        let time = |date: &str| match value::time(date) {
            Err(Skip::Bad(cause)) if date.contains('/') || !bytes.ends_with(b"\n") => {
                bail!(
                    "line {}: {cause}; save dates with the year first, or use the file as published",
                    text.line
                )
            }
            time => Ok(time),
        };
        let (not_before, not_after) = (time(field(header.not_before))?, time(field(header.not_after))?);
        sink.record(text.line, |sink| {
            let uri = field(header.uri);
            let uri = if uri.is_empty() || uri.eq_ignore_ascii_case("n/a") {
                String::new()
            } else {
                value::url(uri)?
            };
            let publication =
                Publication { uri, not_before: not_before?, not_after: not_after?, ..Publication::default() };
            keep_payload(
                parse_asn(field(Some(header.origin)))?,
                roa_prefix(field(Some(header.prefix)), field(header.max_length))?,
                publication,
                field(header.trust_anchor),
                sink,
            )
        });
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::{Body, RoaPrefix};

    use crate::format::recorder::{range, read, refusal, seconds};

    const PLAIN: &str = "ASN,IP Prefix,Max Length,Trust Anchor\nAS64496,192.0.2.0/24,26,example\n";

    fn with_uri(date: &str) -> String {
        format!(
            "URI,ASN,IP Prefix,Max Length,Not Before,Not After\n\
             rsync://rpki.example/a.roa,AS0,2001:db8::/32,48,{date},\n"
        )
    }

    #[test]
    fn a_row_without_a_uri_is_a_payload_however_the_columns_are_written() {
        let reordered = "\"Trust Anchor\",\"maxLength\",\"prefix\",\"asn\"\r\n\
            \"example\",\"26\",\"192.0.2.0/24\",64496\r\n";
        for file in [PLAIN, &PLAIN.replace(',', ";"), &PLAIN.replace(',', "\t"), reordered] {
            let [payload] = &read(file).payloads[..] else { panic!("not one payload in {file}") };
            assert_eq!(payload.prefix, RoaPrefix { range: range("192.0.2.0/24"), max_length: 26 });
            assert_eq!((payload.origin, &*payload.trust_anchor), (64496, "example"));
        }
    }

    #[test]
    fn a_row_with_a_uri_is_a_roa_with_its_validity() {
        let Body::Roa(roa) = &read(with_uri("2025-07-08 11:40:32")).records[0].body else { panic!("no ROA") };
        assert_eq!((roa.origin, &*roa.publication.uri), (0, "rsync://rpki.example/a.roa"));
        assert_eq!(roa.publication.not_before, Some(seconds("2025-07-08T11:40:32Z")));
    }

    #[test]
    fn a_repeated_header_is_passed_over_and_a_bad_row_is_named() {
        let found = read(format!("{PLAIN}{PLAIN}ASX,192.0.2.0/24,24,example\n"));
        assert_eq!(found.payloads.len(), 2);
        assert_eq!(found.bad, ["5: 'ASX' is not an AS number from 0 to 4294967295"]);
    }

    #[test]
    fn ambiguous_dates_a_missing_column_and_a_cut_row_fail_the_file() {
        assert!(refusal(with_uri("07/08/2025")).contains("line 2: '07/08/2025' is not a date"));
        assert!(refusal("ASN,IP Prefix\n").ends_with("line 1: the header names no Max Length column"));
        assert!(refusal(format!("{PLAIN}AS64496,192.0")).ends_with("truncated: it ends inside line 3"));
    }
}
