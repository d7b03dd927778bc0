//! Works out where an RDAP object came from, and which program wrote it.
//!
//! RDAP has no member for an object's source, and servers use the same members in different ways. A
//! [`Context`] holds what is needed to interpret one object and those nested in it.

use rdap_edge::response::SOURCE_REMARK;
use rdap_edge::text::authority;
use serde_json::Value;

use crate::registry::{Registry, Source};
use crate::syntax::json::{items, text};

/// The producer of a Bulk RDAP file, as its metadata describes it.
pub struct Producer {
    /// The name of the source for the objects that state none of their own.
    pub name: String,
    /// The program that wrote the file.
    pub author: Author,
}

/// The program that wrote an RDAP object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    /// Any RDAP server, or any exporter other than `rdap-edge export`.
    Other,
    /// `rdap-edge export`, from a snapshot of format 1. Its contacts carry no marks.
    EarlierExport,
    /// `rdap-edge export`, from a snapshot of a later format. Its records have been through a build, and
    /// carry marks that say what the build knew, such as which contacts are maintainers.
    Export,
}

/// The facts that an object shares with the objects nested in it.
pub struct Context {
    /// The source that the records are attributed to.
    pub source: Source,
    /// The program that wrote the JSON.
    pub author: Author,
}

impl Context {
    /// Returns the context of a top-level object. `producer` is `None` outside Bulk RDAP.
    ///
    /// The source is named by the first of these that exists: a remark titled `Source`, the producer, the
    /// host in the object's `self` link, and its `port43`.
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

    /// Returns the RIR that is the authority for the object, if one is.
    pub fn registry(&self) -> Option<Registry> {
        self.source.authority()
    }

    /// Returns whether `pref` 1 marks the abuse mailbox of a jCard, as it does at APNIC and in an export.
    /// Elsewhere it only marks the preferred address.
    pub fn prefers_abuse_mailbox(&self) -> bool {
        self.author != Author::Other
            || self.registry().is_some_and(|registry| registry.facts().prefers_abuse_mailbox)
    }
}

/// Returns the name of the source for a producer or a host: the name of the RIR that it belongs to, or else
/// the text itself, or `RDAP` if that is empty.
pub fn source_name(name: &str) -> String {
    let name = Registry::of_source(name).or(Registry::of_host(name)).map_or(name, |registry| registry.name());
    if name.is_empty() { "RDAP" } else { name }.to_owned()
}

/// Returns whether a remark names the object's source, as this mirror's answers do.
pub fn is_source_remark(remark: &Value) -> bool {
    remark["title"] == SOURCE_REMARK
        && items(&remark["description"]).len() == 1
        && !text(&remark["description"][0]).is_empty()
}
