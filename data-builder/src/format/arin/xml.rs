//! Reads `arin_db.xml`, by translating each record into the attributes of the text form.
//!
//! The XML is known only from other parsers, so a value is looked for in each place where it may be.

use anyhow::Result;
use rdap_edge::resource::Range;

use super::object::{NAME, read_object};
use crate::format::reader::{Format, Reader, XmlReader};
use crate::format::records;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::registry::arin;
use crate::syntax::attributes::Attributes;
use crate::syntax::xml::{Document, Element};

/// The XML form of Bulk Whois, which is recognised by the name or the namespace of its root element.
pub const FORMAT: Format = Format { name: NAME, reader: Reader::Xml(XmlReader { is_root, read }) };

/// The path of each simple value in the XML, and the name of its attribute in the text. `name` is copied
/// to three attributes, of which each class reads only its own.
const ATTRIBUTE_PATHS: [(&[&str], &str); 21] = [
    (&["orgHandle"], "orgid"),
    (&["customerHandle"], "orgid"),
    (&["parentNetHandle"], "parent"),
    (&["registrationDate"], "regdate"),
    (&["updateDate"], "updated"),
    (&["comment", "line"], "comment"),
    (&["streetAddress", "line"], "street"),
    (&["city"], "city"),
    (&["iso3166-2"], "state/prov"),
    (&["postalCode"], "postalcode"),
    (&["iso3166-1", "code2"], "country"),
    (&["isRoleAccount"], "isrole"),
    (&["privateCustomer"], "isprivate"),
    (&["firstName"], "firstname"),
    (&["middleName"], "middlename"),
    (&["lastName"], "lastname"),
    (&["companyName"], "companyname"),
    (&["emails", "email"], "mailbox"),
    (&["name"], "netname"),
    (&["name"], "asname"),
    (&["name"], "orgname"),
];

fn is_root(root: &Element) -> bool {
    root.name.eq_ignore_ascii_case("bulkwhois") || root.attribute("xmlns").contains("arin.net/bulkwhois")
}

fn read(_root: &Element, document: &mut Document, sink: &mut dyn Sink) -> Result<()> {
    while let Some(element) = document.next_named(&["net", "asn", "org", "customer", "poc"])? {
        records::element(&element, sink, |sink| read_record(&element, sink));
    }
    Ok(())
}

fn read_record(element: &Element, sink: &mut dyn Sink) -> Parsed {
    // Each range is the name and value of an attribute. An entity has none, and a net may have several.
    let (class, ranges) = match element.name.as_str() {
        "net" => {
            ("nethandle", net_ranges(element)?.iter().map(|range| ("netrange", range.to_string())).collect())
        }
        "asn" => {
            let (first, last) = (element.text_of("startAsNumber"), element.text_of("endAsNumber"));
            (
                "ashandle",
                vec![("asnumber", format!("{first}-{}", if last.is_empty() { first } else { last }))],
            )
        }
        "poc" => ("pochandle", Vec::new()),
        _ => ("orgid", Vec::new()),
    };
    let mut attributes = Attributes(vec![(class.into(), element.text_of("handle").into())]);
    let mut add =
        |name: &'static str, text: &str| attributes.0.push((name.into(), text.trim().to_owned().into()));
    for (path, name) in ATTRIBUTE_PATHS {
        element.at(path).iter().for_each(|found| add(name, &found.text));
    }
    for link in element.at(&["pocLinks", "pocLink"]).into_iter().chain(element.at(&["pocLink"])) {
        let name = match link.attribute("function") {
            "AD" => "adminhandle",
            "AB" => "abusehandle",
            "N" => "nochandle",
            _ => "techhandle",
        };
        add(name, link.attribute("handle"));
    }
    for phone in element.at(&["phones", "phone"]) {
        let number = phone
            .at(&["number", "phoneNumber"])
            .first()
            .map_or(phone.text_of("number"), |number| &number.text);
        let is_fax = [&["type", "code"][..], &["number", "phoneType"], &["type"]]
            .iter()
            .flat_map(|path| phone.at(path))
            .any(|code| code.text == "F");
        add(if is_fax { "faxphone" } else { "officephone" }, number);
    }
    if let Some(block) = net_blocks(element).first() {
        add("nettype", arin::net_type(block.text_of("type")));
    }

    // Blocks with gaps between them are separate networks in RDAP. The range is the last attribute, so
    // that it can be replaced for each further network.
    let mut ranges = ranges.into_iter().map(|(name, text)| (name.into(), text.into()));
    attributes.0.extend(ranges.next());
    read_object(&attributes, sink)?;
    for range in ranges {
        attributes.0.pop();
        attributes.0.push(range);
        if read_object(&attributes, sink).is_ok() {
            sink.count_derived();
        }
    }
    Ok(())
}

fn net_blocks(net: &Element) -> Vec<&Element> {
    net.at(&["netBlocks", "netBlock"]).into_iter().chain(net.at(&["netBlock"])).collect()
}

/// Returns the ranges of a net's blocks, with adjacent blocks merged. A net without blocks has its own
/// range.
fn net_ranges(net: &Element) -> Parsed<Vec<Range>> {
    let range = |element: &Element| {
        // ARIN's schema misspells the length.
        let length = [element.text_of("cidrLenth"), element.text_of("cidrLength")].concat();
        match (element.text_of("startAddress"), element.text_of("endAddress")) {
            ("", _) => Err(bad("the net has no startAddress")),
            (first, "") => value::ip_range(&format!("{first}/{length}")),
            (first, last) => value::ip_range(&format!("{first}-{last}")),
        }
    };
    let blocks = net_blocks(net);
    value::check_reference_limit(blocks.len(), "netBlocks")?;
    let mut ranges = if blocks.is_empty() {
        vec![range(net)?]
    } else {
        blocks.into_iter().map(range).collect::<Parsed<_>>()?
    };
    Range::merge(&mut ranges);
    Ok(ranges)
}
