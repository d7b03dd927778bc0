//! Reads IANA's XML registries of addresses, AS numbers and special-purpose space, which are the top of the
//! hierarchy.
//!
//! Each `<record>` becomes a network or an autnum for every range that it lists. It is administrative if IANA
//! has delegated the range, and otherwise reserved. Ranges that are free or special are also noted as
//! undelegated. The registries have different elements for one thing,
//! such as `prefix`, `address` or `number` for the range, so the first that is present counts.

use anyhow::{Result, bail};
use rdap_edge::record::{Action, Body, Record, Registration, Statuses, UndelegatedReason};
use rdap_edge::snapshot::SourceKind;
use rdap_edge::text::quote;

use super::rank::Rank;
use super::reader::{Format, Reader, XmlReader};
use super::records;
use super::sink::Sink;
use super::skip::{Parsed, Skip, bad};
use super::value;
use crate::registry::{Registry, Source};
use crate::syntax::lines::clean;
use crate::syntax::xml::{Document, Element};

/// The format, whose root element is `registry`.
pub const FORMAT: Format = Format {
    name: "an IANA registry",
    reader: Reader::Xml(XmlReader { is_root: |root| root.name.eq_ignore_ascii_case("registry"), read }),
};

/// A part of the id of each special-purpose registry of addresses, and the multicast prefix of its family.
const MULTICAST: [(&str, &str); 2] = [("ipv4-special", "224.0.0.0/4"), ("ipv6-special", "ff00::/8")];

/// Tells from a record of a special-purpose registry whether its range means anything on the Internet. Addresses
/// have an element for that. AS numbers have none, and all but AS112's are said to be reserved.
fn special_purpose(element: &Element) -> UndelegatedReason {
    let is_local = element.text_of("global").trim_start().starts_with("False")
        || element.text_of("reason").to_ascii_lowercase().contains("reserved");
    if is_local { UndelegatedReason::LocalUse } else { UndelegatedReason::GlobalUse }
}

/// Tells from its name why a range is not delegated in one of the registries of all space.
fn reason_for_reserving(name: &str) -> Option<UndelegatedReason> {
    match name {
        // This is the space that IANA delegates from, and another registry says what became of it.
        "Global Unicast" => None,
        // IPv6 space that is kept for future allocations.
        "IANA" | "Reserved by IETF" => Some(UndelegatedReason::Unallocated),
        _ => Some(UndelegatedReason::LocalUse),
    }
}

fn read(root: &Element, document: &mut Document, sink: &mut dyn Sink) -> Result<()> {
    let registry = root.attribute("id");
    if !["as-numbers", "ipv4-", "ipv6-"].iter().any(|part| registry.contains(part)) {
        bail!("IANA's registry {} is not one of addresses or AS numbers", quote(registry));
    }
    let source = &Source::new(SourceKind::Iana, "");
    // Multicast has registries of its own, so the special-purpose ones leave it out.
    if let Some(&(_, prefix)) = MULTICAST.iter().find(|(id, _)| registry.contains(id))
        && let Ok(range) = value::ip_range(prefix)
    {
        sink.note_undelegated(range, UndelegatedReason::LocalUse, source);
    }
    while let Some(element) = document.next_named(&["record", "updated"])? {
        match element.name.as_str() {
            "updated" => sink.declare_source(source, value::time(&element.text).ok().flatten()),
            _ => records::element(&element, sink, |sink| entry(registry, &element, source, sink)),
        }
    }
    Ok(())
}

/// Keeps the ranges of one `<record>`. `registry` is the root's `id`, such as `ipv4-address-space`.
fn entry(registry: &str, element: &Element, source: &Source, sink: &mut dyn Sink) -> Parsed {
    let first_of = |names: &[&str]| {
        names.iter().map(|name| element.text_of(name)).find(|text| !text.is_empty()).unwrap_or_default()
    };
    let name =
        first_of(&["designation", "description", "name"]).split_whitespace().collect::<Vec<_>>().join(" ");
    let status_word = element.text_of("status");
    let (is_asn, is_special) = (registry.contains("as-numbers"), registry.contains("special"));
    let ranges = || {
        let parse = |text: &str| if is_asn { value::asn_range(text) } else { value::ip_range(text.trim()) };
        first_of(&["prefix", "address", "number", "value"]).split(',').map(parse)
    };
    if name == "Unallocated" || status_word == "UNALLOCATED" {
        for range in ranges() {
            sink.note_undelegated(range?, UndelegatedReason::Unallocated, source);
        }
        return Err(Skip::Unserved("unallocated space in IANA's registries".into()));
    }
    if name.starts_with("See Sub-registry") {
        return Err(Skip::Unserved("cross-references in IANA's registries".into()));
    }
    // A record without a status is delegated if it names an RIR, as in "Assigned by ARIN".
    let is_delegated = if status_word.is_empty() {
        Registry::named_in(&name).is_some()
    } else {
        !status_word.eq_ignore_ascii_case("reserved")
    };
    let status = if is_delegated && !is_special { Statuses::ADMINISTRATIVE } else { Statuses::RESERVED };

    let reason = match status {
        Statuses::RESERVED if is_special => Some(special_purpose(element)),
        Statuses::RESERVED => reason_for_reserving(&name),
        _ => None,
    };

    // Some names end by citing their RFC, which is an element and not text.
    let cited = element
        .at(&["name", "xref"])
        .first()
        .map(|xref| xref.attribute("data").to_uppercase())
        .unwrap_or_default();
    let name = clean(&format!("{name} {cited}"));
    let mut records = Vec::new();
    for range in ranges() {
        let range = range?;
        if let Some(reason) = reason {
            sink.note_undelegated(range, reason, source);
        }
        let registration =
            Registration { range, name: name.clone(), kind: clean(status_word), ..Registration::default() };
        let mut record = Record {
            status,
            port43: clean(element.text_of("whois")),
            ..Record::new(Body::of(registration), &source.name)
        };
        let date = Some(first_of(&["date", "allocation"]))
            .filter(|date| !date.is_empty())
            .unwrap_or(element.attribute("date"));
        value::add_event(&mut record, Action::Registration, date, sink);
        records.push(record);
        value::check_reference_limit(records.len(), "ranges")?;
    }
    // Where two registries list one range, the special-purpose one says more.
    let rank = if is_special { Rank::SpecialPurpose } else { Rank::Iana };
    let mut records = records.into_iter();
    sink.keep(records.next().ok_or_else(|| bad("the record has no range"))?, rank, source)?;
    records.for_each(|record| sink.derive(record, rank, source));
    Ok(())
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::Statuses;

    use crate::format::Rank;
    use crate::format::recorder::{Recorder, range, read, refusal, seconds};

    fn registry(id: &str, record: &str) -> Recorder {
        read(format!(
            "<registry id='{id}'><updated>2026-01-02</updated>\n<record>{record}</record></registry>"
        ))
    }

    #[test]
    fn a_delegation_to_an_rir_is_administrative() {
        let found = registry(
            "ipv6-unicast-address-assignments",
            "<prefix>2001:0db8::/32</prefix><description>APNIC</description><date>1999-07</date>\
             <whois>whois.example</whois><status>ALLOCATED</status>",
        );
        let (record, network) = (&found.records[0], found.records[0].registration().unwrap());
        assert_eq!(
            (network.range, &*network.name, &*network.kind),
            (range("2001:db8::/32"), "APNIC", "ALLOCATED")
        );
        assert_eq!(
            (record.status, found.ranks[0], &*record.port43),
            (Statuses::ADMINISTRATIVE, Rank::Iana, "whois.example")
        );
        assert_eq!(record.events[0].time, seconds("1999-07-01T00:00:00Z"));
        assert!(matches!(found.dates[..], [(_, Some(date))] if date == seconds("2026-01-02T00:00:00Z")));
    }

    #[test]
    fn an_ipv4_prefix_is_one_padded_octet() {
        let record =
            &registry("ipv4-address-space", "<prefix>010/8</prefix><status>RESERVED</status>").records[0];
        assert_eq!((record.ranges(), record.status), (vec![range("10.0.0.0/8")], Statuses::RESERVED));
    }

    #[test]
    fn as_numbers_are_delegated_if_their_description_names_an_rir() {
        let numbers = |text| {
            registry("as-numbers", &format!("<number>64496-64511</number><description>{text}</description>"))
        };
        assert_eq!(numbers("Assigned by ARIN").records[0].status, Statuses::ADMINISTRATIVE);
        assert_eq!(numbers("For documentation").records[0].status, Statuses::RESERVED);
        assert_eq!(numbers("See Sub-registry 16-bit").unserved, ["cross-references in IANA's registries"]);
    }

    #[test]
    fn a_special_purpose_record_may_list_several_ranges_and_cite_an_rfc() {
        let found = registry(
            "iana-ipv4-special-registry",
            "<address>192.0.2.0/24, 198.51.100.0/24</address>\
             <name>For\n  examples <xref data='rfc5737'/></name>",
        );
        assert_eq!(found.ranks, [Rank::SpecialPurpose; 2]);
        let second = found.records[1].registration().unwrap();
        assert_eq!((second.range, &*second.name), (range("198.51.100.0/24"), "For examples RFC5737"));
        assert_eq!(found.records[1].status, Statuses::RESERVED);
    }

    #[test]
    fn a_bad_range_is_a_bad_record_and_another_registry_is_refused() {
        let found = registry("as-numbers", "<number>64511-64496</number>");
        assert_eq!(found.bad, ["2: '64511-64496' ends before it starts"]);
        assert!(refusal("<registry id='ports'/>").ends_with("'ports' is not one of addresses or AS numbers"));
    }
}
