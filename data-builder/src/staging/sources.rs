//! The sources that records came from, and how old each is.

use std::collections::BTreeMap;

use rdap_edge::snapshot::Source;

use crate::registry::{Registry, is_statistics, registry_of_source};

#[derive(Default)]
pub struct Sources(BTreeMap<String, Age>);

#[derive(Clone, Copy, Default)]
struct Age {
    declared: Declared,
    newest_change: Option<i64>,
}

/// What a header says. Of several, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Declared {
    #[default]
    Nothing,
    Undated,
    Date(i64),
}

impl Sources {
    pub fn note_change(&mut self, source: &str, time: Option<i64>) {
        match self.0.get_mut(source) {
            Some(age) => age.newest_change = age.newest_change.max(time),
            None => _ = self.0.insert(source.to_owned(), Age { newest_change: time, ..Age::default() }),
        }
    }

    pub fn declare(&mut self, source: &str, time: Option<i64>) {
        let age = self.0.entry(source.to_owned()).or_default();
        age.declared = age.declared.max(time.map_or(Declared::Undated, Declared::Date));
    }

    pub fn absorb(&mut self, other: Sources) {
        for (name, Age { declared, newest_change }) in other.0 {
            let age = self.0.entry(name).or_default();
            *age = Age {
                declared: age.declared.max(declared),
                newest_change: age.newest_change.max(newest_change),
            };
        }
    }

    pub fn dated(&self) -> Vec<Source> {
        let source = |(name, age): (&String, &Age)| Source {
            name: name.clone(),
            registry: registry_of_source(name).map_or("", Registry::name).to_owned(),
            is_statistics: is_statistics(name),
            is_routing: false,
            time: match age.declared {
                Declared::Nothing => age.newest_change,
                Declared::Undated => None,
                Declared::Date(time) => Some(time),
            },
        };
        self.0.iter().map(source).collect()
    }
}
