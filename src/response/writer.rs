//! The state of one RDAP answer while its members are written. The other files add the methods that write
//! them.

use super::conformance::Conformance;
use super::json::Json;
use crate::query::FieldSet;
use crate::settings::Settings;
use crate::snapshot::Catalog;

/// The media type of RDAP.
pub(crate) const RDAP_JSON: &str = "application/rdap+json";

/// All that an answer depends on besides its objects.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// The start of every link: the scheme, host and path prefix, without a trailing slash.
    pub base: &'a str,
    /// The URL that was asked for.
    pub url: &'a str,
    /// The operator's settings.
    pub settings: &'a Settings,
    /// The catalog of the generation that answers, or `None` if no snapshot was read.
    pub catalog: Option<&'a Catalog>,
}

/// One answer that is being written, with the extensions that it has used so far.
pub(super) struct Writer<'a> {
    /// The members so far, without the opening brace, which [`Writer::finish`] adds.
    pub json: Json,
    /// The request and the snapshot that the answer is for.
    pub context: Context<'a>,
    /// The extensions that the answer claims.
    pub conformance: Conformance,
    /// The field set, which decides how much of each object is written.
    pub field_set: FieldSet,
    /// Whether this is an export, in which nested objects are bare references, and the server makes no links
    /// but `self`.
    pub is_bulk: bool,
}

impl<'a> Writer<'a> {
    /// Starts an answer in the full field set.
    pub fn new(context: Context<'a>) -> Self {
        let conformance = Conformance::new(context.settings);
        Writer { json: Json::default(), context, conformance, field_set: FieldSet::Full, is_bulk: false }
    }

    /// Closes the answer, and returns its bytes. `rdapConformance` goes first, for human readers, although it
    /// is known last.
    pub fn finish(self) -> Vec<u8> {
        let mut head = Json::with_capacity(256);
        head.open_object(None);
        head.strings("rdapConformance", self.conformance.names());
        self.json.into_object_after(head)
    }
}

/// A remark that the server adds to say what it left out of an object.
pub(super) struct Truncation {
    /// The remark's title.
    pub title: &'static str,
    /// The remark's `description`.
    pub lines: Vec<String>,
}
