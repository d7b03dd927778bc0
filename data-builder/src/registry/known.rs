//! The five RIRs as an enum, and the questions that are answered by searching the facts of all five.
//!
//! All comparisons here ignore ASCII case.

use super::facts::{Facts, Level};
use super::limits::NationalServer;
use super::{afrinic, apnic, arin, lacnic, ripe};

/// The words that may follow an RIR's name in the name of one of its sources. `GRS` marks the RIPE NCC's copy
/// of another RIR's database.
const SOURCE_QUALIFIERS: [&str; 5] = ["NCC", "NONAUTH", "GRS", "WHOIS", "statistics"];

/// A regional Internet registry (RIR).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Registry {
    /// The RIR for Africa.
    Afrinic,
    /// The RIR for Asia and the Pacific.
    Apnic,
    /// The RIR for the United States, Canada and part of the Caribbean.
    Arin,
    /// The RIR for Latin America and the rest of the Caribbean.
    Lacnic,
    /// The RIR for Europe, the Middle East and Central Asia.
    Ripe,
}

impl Registry {
    /// Every RIR, in alphabetical order.
    pub const ALL: [Registry; 5] =
        [Registry::Afrinic, Registry::Apnic, Registry::Arin, Registry::Lacnic, Registry::Ripe];

    /// Returns the RIR's names and conventions.
    pub fn facts(self) -> &'static Facts {
        match self {
            Registry::Afrinic => &afrinic::FACTS,
            Registry::Apnic => &apnic::FACTS,
            Registry::Arin => &arin::FACTS,
            Registry::Lacnic => &lacnic::FACTS,
            Registry::Ripe => &ripe::FACTS,
        }
    }

    /// Returns the RIR's name in upper case, such as `RIPE`.
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// Finds the first RIR whose name is a whole word of `text`, as in "Assigned by ARIN".
    pub fn named_in(text: &str) -> Option<Registry> {
        let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
        words.find_map(|word| Registry::ALL.into_iter().find(|registry| registry.is_called(word)))
    }

    /// Finds the RIR that publishes the source with this name, such as `RIPE`, `RIPE NCC` or `ARIN-NONAUTH`.
    /// Anyone may name a source `ACME-RIPE` or `RIPE-ACME`, so no other word may stand beside the RIR's.
    pub fn of_source(name: &str) -> Option<Registry> {
        let mut words = name.split([' ', '-']);
        let first = words.next()?;
        let is_qualifier =
            |word: &str| SOURCE_QUALIFIERS.iter().any(|known| known.eq_ignore_ascii_case(word));
        Registry::ALL
            .into_iter()
            .find(|registry| registry.is_called(first))
            .filter(|_| words.all(is_qualifier))
    }

    /// Finds the RIR whose trust anchor a validator calls `name`, as in `ripe` or `APNIC RPKI Root`. Some
    /// RIRs have a further trust anchor with only AS0 ROAs for their free space, which is not meant.
    pub fn of_trust_anchor(name: &str) -> Option<Registry> {
        Registry::named_in(name).filter(|_| !name.to_ascii_lowercase().contains("as0"))
    }

    /// Finds the RIR in whose domain a host lies, such as `rdap.db.ripe.net`. The host may have a port.
    pub fn of_host(host: &str) -> Option<Registry> {
        let name = host.split(':').next()?.trim_end_matches('.');
        let mut labels = name.rsplit('.');
        let (top_level, domain) = (labels.next()?, labels.next()?);
        let mut registries = Registry::ALL.into_iter().filter(|_| top_level.eq_ignore_ascii_case("net"));
        registries.find(|registry| registry.name().eq_ignore_ascii_case(domain))
    }

    /// Finds the national registry's server that has this host name, and the RIR that redirects to it.
    pub fn of_national_server(host: &str) -> Option<(Registry, &'static NationalServer)> {
        Registry::ALL.into_iter().find_map(|registry| {
            let mut servers = registry.facts().national_servers.iter();
            Some((registry, servers.find(|server| server.host.eq_ignore_ascii_case(host))?))
        })
    }

    /// Finds the RIR that gave out a handle, by its suffix: `EX1-AP` is APNIC's.
    pub fn of_handle(handle: &str) -> Option<Registry> {
        let suffix = &handle[handle.rfind('-')?..];
        Registry::ALL.into_iter().find(|registry| registry.facts().handle_suffix.eq_ignore_ascii_case(suffix))
    }

    /// Returns whether any RIR lists its own pools, or IANA's, under the organisation with this handle.
    pub fn is_own_organisation(handle: &str) -> bool {
        Registry::ALL
            .iter()
            .flat_map(|registry| registry.facts().own_organisations)
            .any(|own| own.eq_ignore_ascii_case(handle))
    }

    /// Returns the level that a network's status stands for at `registry`, or `None` if it is not known
    /// there. A source outside the RIRs passes no registry, and is taken to use RIPE's and APNIC's
    /// statuses.
    pub fn level(registry: Option<Registry>, status: &str) -> Option<Level> {
        let registries =
            if registry.is_some() { registry.as_slice() } else { &[Registry::Ripe, Registry::Apnic] };
        let mut levels = registries.iter().flat_map(|registry| registry.facts().levels);
        levels.find(|(word, _)| word.eq_ignore_ascii_case(status)).map(|&(_, level)| level)
    }

    /// Returns whether a status is among any RIR's [`Facts::exclusive_statuses`].
    pub fn is_exclusive_status(status: &str) -> bool {
        Registry::ALL
            .iter()
            .flat_map(|registry| registry.facts().exclusive_statuses)
            .any(|word| word.eq_ignore_ascii_case(status))
    }

    fn is_called(self, word: &str) -> bool {
        let Facts { name, other_names, .. } = self.facts();
        std::iter::once(name).chain(*other_names).any(|name| name.eq_ignore_ascii_case(word))
    }
}
