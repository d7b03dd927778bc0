//! RRDP snapshots (RFC 8182): every object of a repository, in Base64.

use anyhow::{Result, bail};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::text::quote;

use super::signed;
use crate::format::reader::{Format, Reader, XmlReader};
use crate::format::records;
use crate::format::sink::Sink;
use crate::format::skip::{Skip, bad};
use crate::format::value;
use crate::syntax::xml::{Document, Element};

pub const FORMAT: Format =
    Format { name: "an RRDP snapshot", reader: Reader::Xml(XmlReader { is_root, read }) };

fn is_root(root: &Element) -> bool {
    ["snapshot", "delta", "notification"].iter().any(|name| root.name.eq_ignore_ascii_case(name))
}

fn read(root: &Element, document: &mut Document, sink: &mut dyn Sink) -> Result<()> {
    if !root.name.eq_ignore_ascii_case("snapshot") {
        bail!("this is an RRDP {}, and only a snapshot holds a whole repository", root.name);
    }
    while let Some(element) = document.next_named(&["publish"])? {
        records::element(&element, sink, |sink| {
            let uri = value::url(element.attribute("uri"))?;
            let base64: String = element.text.split_ascii_whitespace().collect();
            let kept = match STANDARD.decode(base64) {
                Ok(der) if der.is_empty() => Err(Skip::Unserved("empty objects in RRDP snapshots".into())),
                Ok(der) => signed::object(&der, &uri, "", sink),
                Err(_) => Err(bad("the content is not Base64")),
            };
            let file = uri.rsplit('/').next().unwrap_or_default();
            kept.map_err(|skip| {
                if let Skip::Bad(cause) = skip { bad(format_args!("{}: {cause}", quote(file))) } else { skip }
            })
        });
    }
    Ok(())
}
