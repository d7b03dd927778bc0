//! Decides what the file calls itself and the members of its records, which depends on who will read it.

use rdap_edge::summary::{Member, Summary};

/// The name that the member `network` has in [`Layout::Geoip2`]. MaxMind's `geoip2` libraries take a member
/// `network` for the prefix of their tree, and fail on ours.
pub const GEOIP2_NETWORK: &str = "registered_network";

/// The readers that an export is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Readers that take any database. The members are named as in the other interfaces.
    General,
    /// Software that expects MaxMind's GeoLite2-ASN.
    Geoip2,
}

impl Layout {
    /// Returns the metadata's `database_type`. Python's `geoip2` needs it to contain `GeoLite2-ASN`, and Go's
    /// to be exactly that.
    pub(super) fn database_type(self) -> &'static str {
        match self {
            Layout::General => "rdap-edge (compat=GeoLite2-ASN)",
            Layout::Geoip2 => "GeoLite2-ASN",
        }
    }

    /// Returns the keys and values of a summary's record: the members that neighbouring addresses share, and
    /// the two that GeoLite2-ASN has.
    pub(super) fn members(self, summary: &Summary) -> Vec<(&'static str, Member<'_>)> {
        let routing = &summary.routing;
        let organisation = routing.as_organisation.as_deref().or(routing.as_name.as_deref());
        let of_geolite2 = [
            ("autonomous_system_number", routing.asn.map_or(Member::Unknown, Member::Number)),
            ("autonomous_system_organization", organisation.map_or(Member::Unknown, Member::Text)),
        ];
        let key = |name| if self == Layout::Geoip2 && name == "network" { GEOIP2_NETWORK } else { name };
        let members = summary.members().into_iter().chain(summary.trailing_members()).chain(of_geolite2);
        members.map(|(name, member)| (key(name), member)).collect()
    }
}
