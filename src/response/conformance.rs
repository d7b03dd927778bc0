//! Collects an answer's `rdapConformance`. An answer claims the extensions that it uses, and of the profiles
//! only those that it meets.

use crate::record::Class;
use crate::settings::Settings;

/// A specification that an answer can claim in `rdapConformance`.
#[derive(Clone, Copy)]
pub(super) enum Extension {
    /// RDAP itself (RFC 9083).
    Level0,
    /// The list of a network's prefixes, in `cidr0_cidrs`.
    Cidr,
    /// The NRO's RDAP profile.
    NroProfile,
    /// The NRO profile's hierarchical model of AS numbers.
    NroHierarchical,
    /// Links to geofeeds.
    Geofeed,
    /// The RIR searches (RFC 9910).
    RirSearch,
    /// RFC 9910's path `ips`.
    Ips,
    /// RFC 9910's member `ipSearchResults`.
    IpResults,
    /// RFC 9910's path `autnums`.
    Autnums,
    /// RFC 9910's member `autnumSearchResults`.
    AutnumResults,
    /// Reverse searches (RFC 9536).
    ReverseSearch,
    /// Pages and counts (RFC 8977).
    Paging,
    /// Field sets (RFC 8982).
    Subsetting,
    /// Declared redactions (RFC 9537).
    Redacted,
    /// The RPKI classes (draft-ietf-regext-rdap-rpki).
    Rpki,
    /// Bulk RDAP (draft-nro-bulk-rdap).
    Bulk,
}

/// The identifier of each extension, in the order in which answers list them.
const IDENTIFIERS: [(Extension, &str); 16] = [
    (Extension::Level0, "rdap_level_0"),
    (Extension::Cidr, "cidr0"),
    (Extension::NroProfile, "nro_rdap_profile_0"),
    (Extension::NroHierarchical, "nro_rdap_profile_asn_hierarchical_0"),
    (Extension::Geofeed, "geofeed1"),
    (Extension::RirSearch, "rirSearch1"),
    (Extension::Ips, "ips"),
    (Extension::IpResults, "ipSearchResults"),
    (Extension::Autnums, "autnums"),
    (Extension::AutnumResults, "autnumSearchResults"),
    (Extension::ReverseSearch, "reverse_search"),
    (Extension::Paging, "paging"),
    (Extension::Subsetting, "subsetting"),
    (Extension::Redacted, "redacted"),
    (Extension::Rpki, "rpki1"),
    (Extension::Bulk, "nroBulkRdap1"),
];

/// The set of extensions that one answer claims, with one bit for each.
pub(super) struct Conformance(u32);

impl Conformance {
    /// Returns the claims that every answer starts with.
    pub fn new(settings: &Settings) -> Conformance {
        let mut conformance = Conformance(0);
        conformance.add(&[Extension::Level0, Extension::Cidr]);
        // The profile requires both notices, and only the operator can supply their links.
        if settings.terms_url.is_some() && settings.inaccuracy_url.is_some() {
            conformance.add(&[Extension::NroProfile, Extension::NroHierarchical]);
        }
        conformance
    }

    /// Claims these extensions too.
    pub fn add(&mut self, extensions: &[Extension]) {
        extensions.iter().for_each(|&extension| self.0 |= 1 << extension as u32);
    }

    /// Withdraws the claim to the NRO profile, because the answer lacks a member or link that it requires.
    pub fn leave_nro_profile(&mut self) {
        self.0 &= !(1 << Extension::NroProfile as u32 | 1 << Extension::NroHierarchical as u32);
    }

    /// Claims what RFC 9910, 6 requires of an answer that links to a search of this class.
    pub fn add_search_link(&mut self, class: Class) {
        self.add(match class {
            Class::Network => &[Extension::RirSearch, Extension::Ips],
            Class::Autnum => &[Extension::RirSearch, Extension::Autnums],
            Class::Domain => &[Extension::RirSearch],
            _ if class.is_rpki() => &[Extension::Rpki],
            _ => &[],
        });
    }

    /// Claims what RFC 9910, 6 requires of any answer to a search of this class, even an error.
    pub fn add_search(&mut self, class: Class) {
        self.add_search_link(class);
        match class {
            Class::Network => self.add(&[Extension::IpResults]),
            Class::Autnum => self.add(&[Extension::AutnumResults]),
            _ => {}
        }
    }

    /// Returns the identifiers of the extensions that are claimed.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        IDENTIFIERS
            .into_iter()
            .filter(|&(extension, _)| self.0 >> extension as u32 & 1 == 1)
            .map(|(_, name)| name)
    }
}
