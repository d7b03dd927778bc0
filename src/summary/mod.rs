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

pub(crate) use batch::batch;
pub use members::{Facts, Member, each_member, leading_members, member_names};
pub use registered::Registered;
pub use routed::Routed;
pub use summariser::Summariser;
pub use value::parse_value;
