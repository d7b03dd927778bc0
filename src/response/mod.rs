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
mod redacted;
mod rpki;
mod time;
mod writer;

pub use answer::health;
pub use bulk::{BULK_EXTRAS, bulk_metadata, bulk_object};
pub use object::SOURCE_REMARK;
pub use rpki::AUTNUM_RANGES_REMARK;

pub use time::format_time;
use writer::Writer;
pub(crate) use writer::{Context, RDAP_JSON};
