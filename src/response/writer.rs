//! The state of one answer while its members are written.

use super::conformance::Conformance;
use super::json::Json;
use crate::query::FieldSet;
use crate::settings::Settings;
use crate::snapshot::Catalog;

pub(crate) const RDAP_JSON: &str = "application/rdap+json";

/// What an answer depends on besides its objects.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// What every link starts with: origin and path prefix, without a trailing slash.
    pub base: &'a str,
    /// The URL that was asked for.
    pub url: &'a str,
    pub settings: &'a Settings,
    /// Absent when no snapshot was read.
    pub catalog: Option<&'a Catalog>,
}

/// Writes one answer, and notes the extensions that it turns out to use.
pub(super) struct Writer<'a> {
    pub json: Json,
    pub context: Context<'a>,
    pub conformance: Conformance,
    pub field_set: FieldSet,
    /// Bulk RDAP: nested objects are bare references, and no links are made but `self`.
    pub is_bulk: bool,
}

impl<'a> Writer<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let conformance = Conformance::new(context.settings);
        Writer { json: Json::default(), context, conformance, field_set: FieldSet::Full, is_bulk: false }
    }

    /// Closes the answer. `rdapConformance` goes first for readers, though it is known last.
    pub fn finish(self) -> Vec<u8> {
        let mut head = Json::with_capacity(256);
        head.open_object(None);
        head.strings("rdapConformance", self.conformance.names());
        self.json.into_object_after(head)
    }
}

/// A remark that the server adds to say what it left out.
pub(super) struct Truncation {
    pub title: &'static str,
    pub lines: Vec<String>,
}
