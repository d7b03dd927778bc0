//! IANA's registries of addresses, AS numbers and special-purpose space: the top of the hierarchy.

use anyhow::{Result, bail};
use rdap_edge::record::{Action, Body, Record, Registration, Statuses};
use rdap_edge::snapshot::SourceKind;
use rdap_edge::text::quote;

use super::rank::Rank;
use super::reader::{Format, Reader, XmlReader};
use super::records;
use super::sink::Sink;
use super::skip::{Parsed, Skip, bad};
use super::value;
use crate::registry::Registry;
use crate::registry::Source;
use crate::syntax::lines::clean;
use crate::syntax::xml::{Document, Element};

pub const FORMAT: Format = Format {
    name: "an IANA registry",
    reader: Reader::Xml(XmlReader { is_root: |root| root.name.eq_ignore_ascii_case("registry"), read }),
};

fn read(root: &Element, document: &mut Document, sink: &mut dyn Sink) -> Result<()> {
    let registry = root.attribute("id");
    if !["as-numbers", "ipv4-", "ipv6-"].iter().any(|part| registry.contains(part)) {
        bail!("IANA's registry {} is not one of addresses or AS numbers", quote(registry));
    }
    let source = &Source::new(SourceKind::Iana, "");
    while let Some(element) = document.next_named(&["record", "updated"])? {
        match element.name.as_str() {
            "updated" => sink.declare_source(source, value::time(&element.text).ok().flatten()),
            _ => records::element(&element, sink, |sink| entry(registry, &element, source, sink)),
        }
    }
    Ok(())
}

fn entry(registry: &str, element: &Element, source: &Source, sink: &mut dyn Sink) -> Parsed {
    let first_of = |names: &[&str]| {
        names.iter().map(|name| element.text_of(name)).find(|it| !it.is_empty()).unwrap_or_default()
    };
    let name =
        first_of(&["designation", "description", "name"]).split_whitespace().collect::<Vec<_>>().join(" ");
    let word = element.text_of("status");
    if name == "Unallocated" || word == "UNALLOCATED" {
        return Err(Skip::Unserved("unallocated space in IANA's registries".into()));
    }
    if name.starts_with("See Sub-registry") {
        return Err(Skip::Unserved("cross-references in IANA's registries".into()));
    }
    let (is_asn, is_special) = (registry.contains("as-numbers"), registry.contains("special"));
    let is_delegated = if word.is_empty() {
        Registry::named_in(&name).is_some()
    } else {
        !word.eq_ignore_ascii_case("reserved")
    };
    let status = if is_delegated && !is_special { Statuses::ADMINISTRATIVE } else { Statuses::RESERVED };

    // Some names end by citing their RFC, which is an element and not text.
    let cited = element
        .at(&["name", "xref"])
        .first()
        .map(|it| it.attribute("data").to_uppercase())
        .unwrap_or_default();
    let name = clean(&format!("{name} {cited}"));
    let mut records = Vec::new();
    for text in first_of(&["prefix", "address", "number", "value"]).split(',') {
        let range = if is_asn { value::asn_range(text)? } else { value::ip_range(text.trim())? };
        let registration =
            Registration { range, name: name.clone(), kind: clean(word), ..Registration::default() };
        let mut record = Record {
            status,
            port43: clean(element.text_of("whois")),
            ..Record::new(Body::of(registration), &source.name)
        };
        let date = Some(first_of(&["date", "allocation"]))
            .filter(|it| !it.is_empty())
            .unwrap_or(element.attribute("date"));
        value::add_event(&mut record, Action::Registration, date, sink);
        records.push(record);
        value::within_references(records.len(), "ranges")?;
    }
    // Where two registries list one range, the special-purpose one says more.
    let rank = if is_special { Rank::SpecialPurpose } else { Rank::Iana };
    let mut records = records.into_iter();
    sink.keep(records.next().ok_or_else(|| bad("the record has no range"))?, rank, source)?;
    records.for_each(|record| sink.derive(record, rank, source));
    Ok(())
}
