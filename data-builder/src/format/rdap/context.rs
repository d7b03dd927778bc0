//! What is known of the server or program that wrote an RDAP object.

use rdap_edge::response::SOURCE_REMARK;
use rdap_edge::text::authority;
use serde_json::Value;

use crate::registry::{Registry, Source};
use crate::syntax::json::{items, text};

/// Who wrote a Bulk RDAP file.
pub struct Producer {
    pub name: String,
    pub author: Author,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Other,
    /// `rdap-edge export`, from a snapshot of format 1.
    EarlierExport,
    /// `rdap-edge export`. Its records have been through a build, and carry its marks.
    Export,
}

/// What the objects of one answer share.
pub struct Context {
    pub source: Source,
    pub author: Author,
}

impl Context {
    pub fn of(object: &Value, producer: Option<&Producer>) -> Context {
        let stated = items(&object["remarks"]).iter().rfind(|remark| is_source_remark(remark));
        let own_link = items(&object["links"]).iter().find(|link| link["rel"] == "self");
        let source = match (stated, producer, own_link) {
            (Some(remark), ..) => text(&remark["description"][0]),
            (None, Some(producer), _) => producer.name.clone(),
            (None, None, Some(link)) => source_name(authority(&text(&link["href"]))),
            (None, None, None) => source_name(&text(&object["port43"])),
        };
        Context {
            source: Source::of_objects(source),
            author: producer.map_or(Author::Other, |producer| producer.author),
        }
    }

    pub fn registry(&self) -> Option<Registry> {
        self.source.authority()
    }

    /// Elsewhere `pref` only means preferred.
    pub fn prefers_abuse_mailbox(&self) -> bool {
        self.author != Author::Other || self.registry().is_some_and(|it| it.facts().prefers_abuse_mailbox)
    }
}

pub fn source_name(name: &str) -> String {
    let name = Registry::named_in(name).map_or(name, |registry| registry.name());
    if name.is_empty() { "RDAP" } else { name }.to_owned()
}

pub fn is_source_remark(remark: &Value) -> bool {
    remark["title"] == SOURCE_REMARK
        && items(&remark["description"]).len() == 1
        && !text(&remark["description"][0]).is_empty()
}
