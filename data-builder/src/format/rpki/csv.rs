//! Routinator's `csv`, `csvcompat` and `csvext`, and RIPE's `roas.csv`, also after a spreadsheet.

use anyhow::{Context, Result, bail};
use rdap_edge::record::Publication;
use rdap_edge::resource::parse_asn;

use super::payload::{keep_payload, roa_prefix};
use crate::format::reader::Format;
use crate::format::records::next_line;
use crate::format::sink::Sink;
use crate::format::skip::Skip;
use crate::format::value;
use crate::syntax::csv::split;
use crate::syntax::lines::Text;

pub const FORMAT: Format = Format::lines("a validator's export", starts_at, read);

/// The separator, and where each column stands.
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

    /// How many fields a whole row has.
    fn width(&self) -> usize {
        let optional = [self.max_length, self.uri, self.not_before, self.not_after, self.trust_anchor];
        optional.into_iter().flatten().fold(self.origin.max(self.prefix), usize::max) + 1
    }
}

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
    while next_line(&mut text, &mut bytes, sink)? {
        let line = text.charset.decode(&bytes);
        let fields = split(&line, header.separator);
        if fields.iter().all(String::is_empty) || line.starts_with('#') || starts_at(&line) {
            continue;
        }
        if fields.len() < header.width() && !bytes.ends_with(b"\n") {
            bail!("the file is truncated: it ends inside line {}", text.line);
        }
        let field =
            |position: Option<usize>| position.and_then(|at| fields.get(at)).map_or("", String::as_str);

        // A spreadsheet rewrites every date alike, so one that cannot be read condemns the file.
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
