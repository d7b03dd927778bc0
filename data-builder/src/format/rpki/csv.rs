//! Routinator's `csv`, `csvcompat` and `csvext`, and RIPE's `roas.csv`, also after a spreadsheet.

use anyhow::{Context, Result, bail};
use rdap_edge::record::Publication;
use rdap_edge::resource::parse_asn;

use super::{keep_payload, roa_prefix};
use crate::format::value;
use crate::staging::{Intake, Skip};
use crate::syntax::lines::Text;

const COLUMNS: [&str; 7] = ["asn", "ipprefix", "maxlength", "uri", "notbefore", "notafter", "trustanchor"];

/// The separator, and where each of [`COLUMNS`] stands.
struct Header {
    separator: u8,
    positions: [Option<usize>; 7],
    width: usize,
}

/// No value of these files spans lines, so each line is split alone.
fn split(line: &str, separator: u8) -> Vec<String> {
    if !line.contains('"') {
        return line.split(char::from(separator)).map(value::clean).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256)
        .from_reader(line.trim().as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|field| value::clean(field.trim().trim_matches('"'))).collect()
}

fn is_column(name: &str, column: &str) -> bool {
    match column {
        "ipprefix" => name == column || name == "prefix",
        "maxlength" => name.starts_with("max") && name.contains("len"),
        _ => name == column,
    }
}

fn header(line: &str) -> Option<Header> {
    b",;\t|".iter().find_map(|&separator| {
        let plain = |name: &String| name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
        let names: Vec<String> = split(line, separator).iter().map(plain).collect();
        let positions = COLUMNS.map(|column| names.iter().position(|name| is_column(name, column)));
        let width = positions.iter().flatten().max()? + 1;
        (positions[0].is_some() && positions[1].is_some()).then_some(Header { separator, positions, width })
    })
}

pub fn starts_at(line: &str) -> bool {
    line.to_ascii_lowercase().contains("prefix") && header(line).is_some()
}

pub fn read(mut text: Text, intake: &mut Intake) -> Result<()> {
    let mut bytes = Vec::new();
    text.next_line(&mut bytes)?;
    let header =
        header(&text.charset.decode(&bytes)).context("the header names no ASN and IP Prefix columns")?;
    if header.positions[2].is_none() {
        bail!("line {}: the header names no Max Length column", text.line);
    }
    while text.next_line(&mut bytes)? {
        let line = text.charset.decode(&bytes);
        let fields = split(&line, header.separator);
        if fields.iter().all(String::is_empty) || line.starts_with('#') || starts_at(&line) {
            continue;
        }
        if fields.len() < header.width && !bytes.ends_with(b"\n") {
            bail!("the file is truncated: it ends inside line {}", text.line);
        }
        let field =
            |position: Option<usize>| position.and_then(|at| fields.get(at)).map_or("", String::as_str);
        let [origin, prefix, max_length, uri, not_before, not_after, trust_anchor] =
            header.positions.map(field);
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
        let (not_before, not_after) = (time(not_before)?, time(not_after)?);
        intake.record(text.line, |intake| {
            let uri = if uri.is_empty() || uri.eq_ignore_ascii_case("n/a") {
                String::new()
            } else {
                value::url(uri)?
            };
            let publication =
                Publication { uri, not_before: not_before?, not_after: not_after?, ..Publication::default() };
            keep_payload(
                parse_asn(origin)?,
                roa_prefix(prefix, max_length)?,
                publication,
                trust_anchor,
                intake,
            )
        });
    }
    Ok(())
}
