//! Summaries: one flat answer for an address, a prefix or an AS number, which says who holds it, whom to
//! write to, who announces it and what the RPKI says. HTTP, the command, whois and the MMDB export all show
//! the same one, and `docs/summary.md` has its rules.
//!
//! [`parse_value`] turns text into the range to look up, and a [`Summariser`] finds the [`Summary`] of that
//! range. A summary has two parts: [`RegistrationFields`] come from the smallest network or autnum that
//! covers the value, and [`RoutingFields`] from the longest route. An interface does not pick these fields
//! apart, unless it has a fixed layout as whois does. It lists them as named [`Member`]s.

mod age;
mod ancestors;
mod authority;
mod batch;
mod embedded;
mod from_json;
mod holder;
mod members;
mod registration;
mod registration_finder;
mod routing;
mod status;
mod summariser;
mod value;

#[cfg(test)]
mod tests;

pub use age::Day;
pub(crate) use batch::{NoSummary, batch};
pub use embedded::{EMBEDDINGS, TEREDO, TEREDO_LENGTH};
pub use from_json::BadMember;
pub use holder::HolderBasis;
pub use members::{Member, Summary, each_member, leading_members, member_names};
pub use registration::RegistrationFields;
pub use routing::{OriginBasis, RoutingFields};
pub use status::Status;
pub use summariser::Summariser;
pub use value::{parse_value, value_text};
