//! The five RIRs.

use super::facts::{Facts, Level};
use super::{afrinic, apnic, arin, lacnic, ripe};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Registry {
    Afrinic,
    Apnic,
    Arin,
    Lacnic,
    Ripe,
}

impl Registry {
    pub const ALL: [Registry; 5] =
        [Registry::Afrinic, Registry::Apnic, Registry::Arin, Registry::Lacnic, Registry::Ripe];

    pub fn facts(self) -> &'static Facts {
        match self {
            Registry::Afrinic => &afrinic::FACTS,
            Registry::Apnic => &apnic::FACTS,
            Registry::Arin => &arin::FACTS,
            Registry::Lacnic => &lacnic::FACTS,
            Registry::Ripe => &ripe::FACTS,
        }
    }

    pub fn name(self) -> &'static str {
        self.facts().name
    }

    /// The registry that a source, handle or host name has as one of its words.
    pub fn named_in(text: &str) -> Option<Registry> {
        let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
        words.find_map(|word| Registry::ALL.into_iter().find(|registry| registry.is_called(word)))
    }

    /// The registry whose handles end as this one does.
    pub fn of_handle(handle: &str) -> Option<Registry> {
        let suffix = &handle[handle.rfind('-')?..];
        Registry::ALL.into_iter().find(|registry| registry.facts().handle_suffix.eq_ignore_ascii_case(suffix))
    }

    pub fn is_own_organisation(handle: &str) -> bool {
        Registry::ALL
            .iter()
            .flat_map(|it| it.facts().own_organisations)
            .any(|own| own.eq_ignore_ascii_case(handle))
    }

    /// The level of a network's status. Sources outside the RIRs borrow RIPE's words and APNIC's.
    pub fn level(registry: Option<Registry>, status: &str) -> Option<Level> {
        let registries =
            if registry.is_some() { registry.as_slice() } else { &[Registry::Ripe, Registry::Apnic] };
        let mut levels = registries.iter().flat_map(|registry| registry.facts().levels);
        levels.find(|(word, _)| word.eq_ignore_ascii_case(status)).map(|&(_, level)| level)
    }

    pub fn is_exclusive_status(status: &str) -> bool {
        Registry::ALL
            .iter()
            .flat_map(|it| it.facts().exclusive_statuses)
            .any(|word| word.eq_ignore_ascii_case(status))
    }

    fn is_called(self, word: &str) -> bool {
        let Facts { name, other_names, .. } = self.facts();
        std::iter::once(name).chain(*other_names).any(|name| name.eq_ignore_ascii_case(word))
    }
}
