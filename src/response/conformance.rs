//! `rdapConformance`: an answer claims the extensions that it uses, and only those it meets.

use crate::record::Class;
use crate::settings::Settings;

/// An identifier of `rdapConformance`.
#[derive(Clone, Copy)]
pub(super) enum Extension {
    Level0,
    Cidr,
    NroProfile,
    NroHierarchical,
    Geofeed,
    RirSearch,
    Ips,
    IpResults,
    Autnums,
    AutnumResults,
    ReverseSearch,
    Paging,
    Subsetting,
    Redacted,
    Rpki,
    Bulk,
}

/// In the order that answers list them.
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

pub(super) struct Conformance(u32);

impl Conformance {
    pub fn new(settings: &Settings) -> Conformance {
        let mut conformance = Conformance(0);
        conformance.add(&[Extension::Level0, Extension::Cidr]);
        // The profile requires both notices, and only the operator can supply their links.
        if settings.terms_url.is_some() && settings.inaccuracy_url.is_some() {
            conformance.add(&[Extension::NroProfile, Extension::NroHierarchical]);
        }
        conformance
    }

    pub fn add(&mut self, extensions: &[Extension]) {
        extensions.iter().for_each(|&extension| self.0 |= 1 << extension as u32);
    }

    /// For an answer that lacks a member or link which the NRO profile requires.
    pub fn leave_nro_profile(&mut self) {
        self.0 &= !(1 << Extension::NroProfile as u32 | 1 << Extension::NroHierarchical as u32);
    }

    /// RFC 9910, 6: for an answer with a link to a search of this class.
    pub fn add_search_link(&mut self, class: Class) {
        self.add(match class {
            Class::Network => &[Extension::RirSearch, Extension::Ips],
            Class::Autnum => &[Extension::RirSearch, Extension::Autnums],
            Class::Domain => &[Extension::RirSearch],
            _ if class.is_rpki() => &[Extension::Rpki],
            _ => &[],
        });
    }

    /// RFC 9910, 6: for any answer, even an error, to a search of this class.
    pub fn add_search(&mut self, class: Class) {
        self.add_search_link(class);
        match class {
            Class::Network => self.add(&[Extension::IpResults]),
            Class::Autnum => self.add(&[Extension::AutnumResults]),
            _ => {}
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        IDENTIFIERS
            .into_iter()
            .filter(|&(extension, _)| self.0 >> extension as u32 & 1 == 1)
            .map(|(_, name)| name)
    }
}
