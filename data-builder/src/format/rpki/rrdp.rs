//! Reads RRDP snapshots (RFC 8182), which hold every object of a repository in Base64. [`signed`] decodes
//! each object.

use anyhow::{Result, bail};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::text::quote;

use super::signed::{self, FoundAt};
use crate::format::reader::{Format, Reader, XmlReader};
use crate::format::records;
use crate::format::sink::Sink;
use crate::format::skip::{Skip, bad};
use crate::format::value;
use crate::syntax::xml::{Document, Element};

/// The format, whose root element is `snapshot`.
pub const FORMAT: Format =
    Format { name: "an RRDP snapshot", reader: Reader::Xml(XmlReader { is_root, read }) };

/// Recognises RRDP's two other kinds of file too, so that they can be refused by name.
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
                Ok(der) => signed::object(&der, FoundAt::Uri(&uri), sink),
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

#[cfg(test)]
mod tests {
    use base64::Engine;

    use crate::format::recorder::{Recorder, read, refusal};

    fn snapshot(content: &str) -> Recorder {
        read(format!("<snapshot>\n<publish uri='rsync://rpki.example/a.roa'>{content}</publish></snapshot>"))
    }

    #[test]
    fn an_object_takes_the_uri_of_its_element_and_its_base64_may_be_wrapped() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../sample/rpki.example.net/acme/acme.roa");
        let mut content = base64::engine::general_purpose::STANDARD.encode(std::fs::read(path).unwrap());
        content.insert_str(64, "\n  ");
        assert_eq!(snapshot(&content).records[0].publication().unwrap().uri, "rsync://rpki.example/a.roa");
    }

    #[test]
    fn an_empty_object_is_passed_over_and_a_bad_one_is_named_by_its_file() {
        assert_eq!(snapshot("").unserved, ["empty objects in RRDP snapshots"]);
        assert_eq!(snapshot("?").bad, ["2: 'a.roa': the content is not Base64"]);
    }

    #[test]
    fn deltas_and_notifications_are_refused() {
        for root in ["delta", "notification"] {
            assert!(
                refusal(format!("<{root}/>"))
                    .contains(&format!("this is an RRDP {root}, and only a snapshot"))
            );
        }
    }
}
