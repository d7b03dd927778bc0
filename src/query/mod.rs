//! Parses a request's URL into a typed [`Query`]. It does no I/O, and knows nothing of a snapshot's tables.
//!
//! [`Parameters`] decodes the query string, and [`Query::parse`] reads it together with the path. A query
//! is mostly a [`Lookup`], which has one object as its answer, a [`Search`] with its [`Options`], which has
//! pages of objects, or a call of the plain JSON [`Api`]. Names and handles in lookups and searches are
//! folded, so that they compare with the terms of an index. A URL that is no query gives a [`Refusal`],
//! which has the status and the words for the client.
//!
//! A [`Cursor`] carries a search from one page to the next. `docs/queries.md` lists every URL.

mod api;
mod basic;
mod batch;
mod cursor;
mod freshness;
mod kinds;
mod names;
mod options;
mod parameters;
mod pattern;
mod refusal;
mod reverse;
mod route;
mod route_search;
mod scope;

#[cfg(test)]
mod tests;

pub use api::Api;
pub use batch::{MAX_BATCH_BYTES, batch_values};
pub use cursor::{Cursor, Keys};
pub use freshness::Freshness;
pub use kinds::{Lookup, Predicate, Property, Relative, Search, write_lookup_path};
pub use names::{Match, NameSearch};
pub use options::{FieldSet, Options};
pub use parameters::Parameters;
pub use pattern::Pattern;
pub use refusal::Refusal;
pub use reverse::ReverseSearch;
pub use route::Query;
pub use route_search::{RouteSearch, RoutesOf};
