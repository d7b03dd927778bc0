//! URL to typed [`Query`]. No I/O.

mod api;
mod batch;
mod cursor;
mod freshness;
mod kinds;
mod options;
mod parameters;
mod pattern;
mod refusal;
mod reverse;
mod route;
mod scope;

#[cfg(test)]
mod tests;

pub use api::{Api, RouteSearch};
pub use batch::{MAX_BATCH_BYTES, batch_values};
pub use cursor::{Cursor, Keys};
pub use freshness::Freshness;
pub use kinds::{Lookup, Predicate, Property, Relative, Search, write_lookup_path};
pub use options::{FieldSet, Options};
pub use parameters::Parameters;
pub use pattern::Pattern;
pub use refusal::Refusal;
pub use reverse::ReverseSearch;
pub use route::Query;
