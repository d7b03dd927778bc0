//! Records to RDAP JSON. No I/O.

mod answer;
mod bulk;
mod conformance;
mod dns;
mod entity;
mod json;
mod links;
mod notices;
mod object;
mod rpki;

pub use answer::health;
pub use bulk::{BULK_EXTRAS, bulk_metadata, bulk_object};
pub use object::SOURCE_REMARK;
pub use rpki::AUTNUM_RANGES_REMARK;

use self::conformance::Conformance;
use self::json::Json;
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
struct Writer<'a> {
    json: Json,
    context: Context<'a>,
    conformance: Conformance,
    field_set: FieldSet,
    /// Bulk RDAP: nested objects are bare references, and no links are made but `self`.
    is_bulk: bool,
}

impl<'a> Writer<'a> {
    fn new(context: Context<'a>) -> Self {
        let conformance = Conformance::new(context.settings);
        Writer { json: Json::default(), context, conformance, field_set: FieldSet::Full, is_bulk: false }
    }

    /// Closes the answer. `rdapConformance` goes first for readers, though it is known last.
    fn finish(self) -> Vec<u8> {
        let members = self.json.into_bytes();
        let mut head = Json::with_capacity(members.len() + 256);
        head.open_object(None);
        head.strings("rdapConformance", self.conformance.names());
        head.raw_members(&members);
        head.close_object();
        head.into_bytes()
    }
}

/// RFC 3339 in UTC, or `None` for a time that has no such form.
pub fn format_time(seconds: i64) -> Option<String> {
    let time = jiff::Timestamp::from_second(seconds).ok()?;
    let mut text = String::with_capacity(20);
    jiff::fmt::temporal::DateTimePrinter::new().print_timestamp(&time, &mut text).ok()?;
    Some(text)
}
