//! The five RIRs.

use super::facts::Facts;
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

    fn is_called(self, word: &str) -> bool {
        let Facts { name, other_names, .. } = self.facts();
        std::iter::once(name).chain(*other_names).any(|name| name.eq_ignore_ascii_case(word))
    }
}
