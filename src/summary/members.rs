//! A summary, and its members in the order in which every interface shows them.
//!
//! The members come in four groups: the [`leading_members`] that echo the query, the [`Summary::members`],
//! `authority`, which has the value in it, and the [`Summary::trailing_members`]. [`each_member`] gives all four.
//! Neighbouring values share the second and the last group. So the groups are also offered apart, for a long
//! list to render those two once, and for the MMDB export to store them alone.
//!
//! The order is that of the released CSV columns, so a new member goes at the very end. `from_json.rs` reads
//! the members back.

use std::sync::Arc;

use super::age::Day;
use super::holder::HolderBasis;
use super::registration::RegistrationFields;
use super::routing::{OriginBasis, RoutingFields};
use super::status::Status;
use crate::query::write_lookup_path;
use crate::record::Class;
use crate::resource::Range;
use crate::search::State;

/// The value of one member of a summary, which each interface writes in its own syntax.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Member<'a> {
    /// The mirror does not know the value. That does not mean that there is none.
    Unknown,
    /// A text. Only that of `query` can be empty.
    Text(&'a str),
    /// An AS number.
    Number(u32),
    /// A list of AS numbers, which may be empty.
    Numbers(&'a [u32]),
}

/// What the mirror knows of one value. Neighbouring values share their parts.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The addresses or the AS number that were looked up.
    pub value: Range,
    /// What the registries say of the value.
    pub registration: Arc<RegistrationFields>,
    /// What the routes, the AS names and the RPKI say of the value.
    pub routing: Arc<RoutingFields>,
    /// The base URL of the registry's own RDAP server, if that is known.
    pub server: Option<Arc<str>>,
}

fn text(text: Option<&str>) -> Member<'_> {
    text.map_or(Member::Unknown, Member::Text)
}

fn unless_empty(text: &str) -> Member<'_> {
    if text.is_empty() { Member::Unknown } else { Member::Text(text) }
}

/// Returns the names of all members, in their order.
pub fn member_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    each_member("", Err(""), |name, _| names.push(name));
    names
}

/// Calls `take` with the name and value of every member, in their order. An `Err` is the text of `error`, and
/// leaves every member after that unknown.
pub fn each_member(query: &str, summary: Result<&Summary, &str>, mut take: impl FnMut(&'static str, Member)) {
    let (blank, error) = (Summary::default(), summary.err().unwrap_or_default());
    let summary = summary.unwrap_or(&blank);
    leading_members(query, error)
        .into_iter()
        .chain(summary.members())
        .for_each(|(name, member)| take(name, member));
    summary.with_authority(&mut take);
    summary.trailing_members().into_iter().for_each(|(name, member)| take(name, member));
}

/// Returns the first two members, `query` and `error`. An empty `error` means that there is none.
pub fn leading_members<'a>(query: &'a str, error: &'a str) -> [(&'static str, Member<'a>); 2] {
    [("query", Member::Text(query)), ("error", unless_empty(error))]
}

impl Summary {
    /// Returns the names and values of the members from `network` to `rpki`, which neighbouring values share.
    pub fn members(&self) -> [(&'static str, Member<'_>); 15] {
        let Summary { registration, routing, .. } = self;
        let other_asns =
            if routing.prefix.is_some() { Member::Numbers(&routing.other_asns) } else { Member::Unknown };
        [
            ("network", text(registration.network.as_deref())),
            ("name", text(registration.name.as_deref())),
            ("country", text(registration.country.as_deref())),
            ("registry", text(registration.registry.as_deref())),
            ("allocated", text(registration.allocated.as_ref().map(Day::as_str))),
            ("holder", text(registration.holder.as_deref())),
            ("holder_handle", text(registration.holder_handle.as_deref())),
            ("holder_basis", text(registration.holder_basis.map(HolderBasis::name))),
            ("abuse", text(registration.abuse.as_deref())),
            ("prefix", text(routing.prefix.as_deref())),
            ("asn", routing.asn.map_or(Member::Unknown, Member::Number)),
            ("other_asns", other_asns),
            ("origin_basis", text(routing.origin_basis.map(OriginBasis::name))),
            ("as_name", text(routing.as_name.as_deref())),
            ("rpki", text(routing.rpki.map(State::name))),
        ]
    }

    /// Returns the names and values of the members after `authority`, which neighbouring values share.
    pub fn trailing_members(&self) -> [(&'static str, Member<'_>); 2] {
        let Summary { registration, routing, .. } = self;
        // An answer that says nothing has no age.
        let says_anything =
            registration.network.is_some() || registration.status.is_some() || routing.asn.is_some();
        let as_of = registration.as_of.iter().chain(&routing.as_of).min().filter(|_| says_anything);
        [("status", text(registration.status.map(Status::name))), ("as_of", text(as_of.map(Day::as_str)))]
    }

    /// Returns whether two summaries are sure to have the same shared members. It compares pointers
    /// only, so it may say no where they are equal.
    pub fn shares_members_with(&self, other: &Summary) -> bool {
        Arc::ptr_eq(&self.registration, &other.registration) && Arc::ptr_eq(&self.routing, &other.routing)
    }

    /// Calls `take` with the member `authority`: the value's URL on its registry's own server.
    pub fn with_authority(&self, take: impl FnOnce(&'static str, Member)) {
        let mut url = String::new();
        if let Some(server) = &self.server {
            url.reserve(server.len() + 48);
            url.push_str(server);
            write_lookup_path(Class::of(self.value), self.value, &mut url);
        }
        take("authority", unless_empty(&url));
    }
}
