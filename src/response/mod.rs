//! Writes the bodies of answers, as JSON. Nothing here does I/O: a search has already found the objects.
//!
//! A `Context` has what an answer depends on besides its objects, and its methods in `answer.rs` return whole
//! RDAP answers. Each of those makes a `Writer`, which appends members to a `Json` buffer and notes which
//! extensions they use, for `rdapConformance`. The writer's methods are spread over the files by subject, and
//! `object.rs` is where an object starts.
//!
//! `bulk.rs` uses the same writer for exports. `api.rs` writes the plain JSON under `api/`, which is not
//! RDAP.

mod answer;
mod api;
mod bulk;
mod conformance;
mod dns;
mod entity;
mod escape;
mod json;
mod links;
mod marks;
mod names;
mod notices;
mod object;
mod provenance;
mod redacted;
mod remarks;
mod rpki;
mod sources;
mod writer;

pub use answer::health;
pub use api::{EXPORTED_LESSER_ORIGIN, exported_route};
pub(crate) use api::{JSON, api_error, summaries, summary, validated_route};
pub use bulk::{BULK_EXTRAS, bulk_metadata, bulk_object};
pub use escape::escape;
pub use marks::{BULK_MARKS, BULK_NAMED_AFTER, BULK_OTHER_SOURCES, BULK_REGISTRY, mark};
pub(crate) use provenance::Provenance;
pub use provenance::{THIN_REMARK, WITHHELD_REMARK};
pub use remarks::{INFERRED_REMARK, SOURCE_REMARK};
pub use rpki::AUTNUM_RANGES_REMARK;
pub use sources::sources_json;

pub use crate::time::format_time;
use writer::Writer;
pub(crate) use writer::{Context, RDAP_JSON};
