//! The members of a summary, in the order in which every door shows them.

use std::sync::Arc;

use super::registered::RegistrationFields;
use super::routed::RoutingFields;
use crate::query::write_lookup_path;
use crate::record::Class;
use crate::resource::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Member<'a> {
    Unknown,
    Text(&'a str),
    Number(u32),
    Numbers(&'a [u32]),
}

/// What the mirror knows of a value. Neighbouring values share the parts.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub value: Range,
    pub registered: Arc<RegistrationFields>,
    pub routed: Arc<RoutingFields>,
    /// The base URL of the registry's RDAP server.
    pub server: Option<Arc<str>>,
}

fn text(text: &str) -> Member<'_> {
    if text.is_empty() { Member::Unknown } else { Member::Text(text) }
}

/// The members in their order.
pub fn member_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    each_member("", Err(""), |name, _| names.push(name));
    names
}

/// The whole summary of a query, from its facts or from why it has none.
pub fn each_member(query: &str, summary: Result<&Summary, &str>, mut take: impl FnMut(&'static str, Member)) {
    let (blank, error) = (Summary::default(), summary.err().unwrap_or_default());
    let summary = summary.unwrap_or(&blank);
    leading_members(query, error)
        .into_iter()
        .chain(summary.members())
        .for_each(|(name, member)| take(name, member));
    summary.with_last_member(take);
}

pub fn leading_members<'a>(query: &'a str, error: &'a str) -> [(&'static str, Member<'a>); 2] {
    [("query", Member::Text(query)), ("error", text(error))]
}

impl Summary {
    /// Those that do not depend on the query.
    pub fn members(&self) -> [(&'static str, Member<'_>); 15] {
        let (registered, routed) = (&self.registered, &self.routed);
        let other_asns =
            if routed.prefix.is_empty() { Member::Unknown } else { Member::Numbers(&routed.other_asns) };
        [
            ("network", text(&registered.network)),
            ("name", text(&registered.name)),
            ("country", text(&registered.country)),
            ("registry", text(&registered.registry)),
            ("allocated", text(&registered.allocated)),
            ("holder", text(&registered.holder)),
            ("holder_handle", text(&registered.holder_handle)),
            ("holder_basis", text(registered.holder_basis)),
            ("abuse", text(&registered.abuse)),
            ("prefix", text(&routed.prefix)),
            ("asn", routed.asn.map_or(Member::Unknown, Member::Number)),
            ("other_asns", other_asns),
            ("origin_basis", text(routed.origin_basis)),
            ("as_name", text(&routed.as_name)),
            ("rpki", text(routed.rpki)),
        ]
    }

    /// Whether [`Summary::members`] are sure to be those of the other, which takes no comparing of them.
    pub fn shares_members_with(&self, other: &Summary) -> bool {
        Arc::ptr_eq(&self.registered, &other.registered) && Arc::ptr_eq(&self.routed, &other.routed)
    }

    pub fn with_last_member(&self, take: impl FnOnce(&'static str, Member)) {
        let mut url = String::new();
        if let Some(server) = &self.server {
            url.reserve(server.len() + 48);
            url.push_str(server);
            write_lookup_path(Class::of(self.value), self.value, &mut url);
        }
        take("authority", text(&url));
    }
}
