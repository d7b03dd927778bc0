//! The one-line answer that the API, the command, whois and MMDB all show. `docs/summary.md` has its rules.

mod batch;
mod holder;
mod members;
mod registered;
mod routed;
mod summariser;
mod value;

#[cfg(test)]
mod tests;

pub(crate) use batch::{NoSummary, batch};
pub use members::{Member, Summary, each_member, leading_members, member_names};
pub use registered::RegistrationFields;
pub use routed::RoutingFields;
pub use summariser::Summariser;
pub use value::parse_value;
